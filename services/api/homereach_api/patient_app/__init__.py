"""The app for patients and their families: its pages, and the routes that it alone needs."""
