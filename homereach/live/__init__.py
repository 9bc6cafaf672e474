"""The way of live feedback. Nothing here is on record, so all of it may be lost."""
