"""Naming exercises and scoring them; docs/recognition.md. Only `training` needs TensorFlow."""
