"""Waiting out a restart of the database."""

import logging
from collections.abc import Callable
from typing import TypeVar

from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_fixed

from store.errors import DatabaseUnavailable

Answer = TypeVar("Answer")

logger = logging.getLogger(__name__)


def once_database_is_back(query: Callable[[], Answer], check_stop: Callable[[], None]) -> Answer:
    """Repeat the query until it gets through, or `check_stop` raises. Leases make a repeated write harmless."""

    def before_sleep(state: RetryCallState) -> None:
        if state.outcome and isinstance(error := state.outcome.exception(), DatabaseUnavailable):
            logger.warning("Waiting for the database: %s", error.reason)
        check_stop()

    retry = retry_if_exception_type(DatabaseUnavailable)
    return Retrying(retry=retry, wait=wait_fixed(0.5), before_sleep=before_sleep)(query)
