"""Uploaded files, and the limits on what they may unpack to."""

from dataclasses import dataclass, field


class TooLarge(Exception):
    """The input is past a limit. The message says which."""


@dataclass(frozen=True)
class UploadedFile:
    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class ImportLimits:
    """`max_hours` is for one scenario; `max_values` is for the whole set, as hours times series."""

    max_unpacked_bytes: int = 2**30
    max_scenarios: int = 10_000
    max_hours: int = 1_000_000
    max_values: int = 200_000_000
