"""Virtual wearables and the recordings they play, for tests and the demo."""
