"""The page of one patient: a module for each tab."""
