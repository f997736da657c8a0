"""Connections, transactions, locks and the clock, alike on SQLite and PostgreSQL."""

import hashlib
import re
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, ColumnElement, Connection, Engine, create_engine, event, exc, false, func, select

from store.errors import DatabaseUnavailable
from store.logs import redact
from store.settings import Settings

_POSTGRESQL_DEFAULTS = {
    "application_name": "firmcap",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}


class Database:
    """Safe to share between threads. It connects when first used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        url = settings.sqlalchemy_url
        self.is_sqlite = url.drivername == "sqlite"
        self.engine = _sqlite_engine(url) if self.is_sqlite else _postgresql_engine(url)

    def read(self) -> AbstractContextManager[Connection]:
        return self._transaction("BEGIN")

    def write(self) -> AbstractContextManager[Connection]:
        """On SQLite this takes the one write lock at once, which stands in for PostgreSQL's row locks."""
        return self._transaction("BEGIN IMMEDIATE")

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, sqlite_begin: str) -> Iterator[Connection]:
        try:
            with self.engine.begin() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql(sqlite_begin)
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if isinstance(error, exc.OperationalError | exc.TimeoutError) or error.connection_invalidated:
                raise DatabaseUnavailable(redact(str(getattr(error, "orig", error)), self.settings)) from None
            raise


def _sqlite_engine(url: URL) -> Engine:
    Path(str(url.database)).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    engine = create_engine(
        url, hide_parameters=True, max_overflow=-1, connect_args={"timeout": 60, "isolation_level": None}
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(f"PRAGMA journal_size_limit = {64 * 1024**2}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    engine = create_engine(
        url.set(query={**_POSTGRESQL_DEFAULTS, **url.query}),
        hide_parameters=True,
        pool_pre_ping=True,
        pool_size=10,
        max_overflow=10,
        isolation_level="READ COMMITTED",
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # A host that freezes inside a transaction must not hold a job's row lock for ever.
        connection.execute("SET idle_in_transaction_session_timeout = '60s'")
        connection.commit()

    return engine


def now(connection: Connection) -> datetime:
    """The database's time, so that leases hold between hosts whose clocks differ."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def lock(connection: Connection, name: str) -> None:
    """Wait until no other write transaction holds this name, and hold it to the end of this one."""
    if connection.dialect.name == "postgresql":
        number = int.from_bytes(hashlib.sha256(f"firmcap {name}".encode()).digest()[:8], signed=True)
        connection.execute(select(func.pg_advisory_xact_lock(number)))


def equals(column: ColumnElement[Any], text: str) -> ColumnElement[bool]:
    """Compare with a user's text. What the databases cannot store matches nothing, rather than raising."""
    return false() if re.search("[\x00\ud800-\udfff]", text) else column == text
