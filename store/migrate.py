"""Bring a database's schema up to this release's."""

import fcntl
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

import migrations
from store.database import Database, lock
from store.errors import UnreadableData


def migrate(database: Database) -> None:
    """All or nothing, and safe to call from any number of processes at once."""
    if database.is_sqlite:
        _use_write_ahead_log(database)
    if is_migrated(database):
        return
    with database.write() as connection:
        lock(connection, "migrate")
        if (revision := _revision(connection)) not in (None, *_revisions()):
            raise UnreadableData(f"The database's schema ({revision}) is from a later release. Upgrade firmcap.")
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def is_migrated(database: Database) -> bool:
    """Raises `DatabaseUnavailable`, so it also serves as a readiness check."""
    with database.read() as connection:
        return _revision(connection) == _revisions()[0]


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(migrations.__file__).parent).replace("%", "%%"))
    return config


@cache
def _revisions() -> tuple[str, ...]:
    """Newest first."""
    return tuple(script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions())


def _revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def _use_write_ahead_log(database: Database) -> None:
    # SQLite fails rather than waits when two connections change the journal mode at once.
    with Path(f"{database.engine.url.database}.lock").open("a") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        with database.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
