"""The live coach: packets in, feedback out. It writes nothing to the database."""
