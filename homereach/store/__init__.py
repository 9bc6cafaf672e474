"""The database, with a module per subject, and the sample archive."""
