"""The Celery worker: claim a task, have the solver process run it, and sweep for what is stranded."""
