"""A study: which cases and markets to solve, and how their answers become a result."""
