"""The models of requests and responses that are not part of a study or its result."""
