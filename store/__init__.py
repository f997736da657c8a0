"""Settings, tables, and every query on them. The database is the truth about a job."""
