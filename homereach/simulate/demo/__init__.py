"""The simulated clinic of `homereach demo`. It reaches the platform as any outsider does."""
