"""Celery workers that turn stored packets into measured sessions."""
