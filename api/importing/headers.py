"""What a column's header says."""

LITERAL_MARK = "'"


def reads_as_itself(name: str) -> bool:
    return name not in ("scenario", "probability", "start", "hour", "timestamp")
