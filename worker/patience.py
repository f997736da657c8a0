"""Waiting out a restart of the database."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from store.errors import DatabaseUnavailable

Answer = TypeVar("Answer")

logger = logging.getLogger(__name__)


def once_database_is_back(query: Callable[[], Answer], check_stop: Callable[[], None]) -> Answer:
    """Repeat the query until it gets through, or `check_stop` raises. Leases make a repeated write harmless."""
    while True:
        try:
            return query()
        except DatabaseUnavailable as error:
            logger.warning("Waiting for the database: %s", error.reason)
            check_stop()
            time.sleep(0.5)
