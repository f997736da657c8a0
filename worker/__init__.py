"""Celery workers: claim a job, run it, record the outcome."""
