"""The page of one patient: a module for each view of its tabs."""
