"""From a received body to a stored scenario set or job. All of it blocks, and can run in a helper process."""
