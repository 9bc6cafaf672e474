"""What devices and the platform say to each other; see docs/protocol.md."""
