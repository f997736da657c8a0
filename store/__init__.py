"""Tables, the queries on them, and settings."""
