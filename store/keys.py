"""API keys. A key is 256 random bits, so a plain SHA-256 is safe to store and quick to check."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import func, insert, select, update

from solver_core.errors import InputError, Problem
from solver_core.schema import Name
from store.database import Database, equals, lock, now
from store.errors import Conflict, NotFound
from store.tables import api_key


@dataclass(frozen=True)
class ApiKey:
    name: str
    read_only: bool
    created_at: datetime
    revoked_at: datetime | None


_KEYS = select(api_key.c.name, api_key.c.read_only, api_key.c.created_at, api_key.c.revoked_at)
_ACTIVE = _KEYS.where(api_key.c.revoked_at.is_(None))


def create_key(database: Database, name: str, *, read_only: bool = False) -> str:
    """Return the secret, which is not kept. Names are never reused, as jobs record them."""
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError:
        problem = Problem(("name",), f"{name!r:.250} must be 1 to 200 characters, with no control characters.")
        raise InputError([problem]) from None
    secret = f"firmcap_{secrets.token_urlsafe(32)}"
    with database.write() as connection:
        lock(connection, "keys")
        if connection.execute(_KEYS.where(api_key.c.name == name)).first():
            raise Conflict("key_name_taken", f"A key named {name!r} exists, or once did. Choose another name.")
        key = {"name": name, "secret_hash": _hash(secret), "read_only": read_only, "created_at": now(connection)}
        connection.execute(insert(api_key), key)
    return secret


def list_keys(database: Database) -> list[ApiKey]:
    with database.read() as connection:
        return [ApiKey(*row) for row in connection.execute(_KEYS.order_by(api_key.c.created_at))]


def revoke_key(database: Database, name: str) -> None:
    with database.write() as connection:
        revoked_at = func.coalesce(api_key.c.revoked_at, now(connection))
        revoke = update(api_key).where(equals(api_key.c.name, name)).values(revoked_at=revoked_at)
        if not connection.execute(revoke).rowcount:
            raise NotFound("key named", name)


def authenticate(database: Database, secret: str) -> ApiKey | None:
    """The key with this secret, unless there is none or it is revoked."""
    with database.read() as connection:
        row = connection.execute(_ACTIVE.where(api_key.c.secret_hash == _hash(secret))).first()
    return ApiKey(*row) if row else None


def has_keys(database: Database, *, active_only: bool = False) -> bool:
    """Revoked keys count by default, so that revoking the last key does not open the service."""
    with database.read() as connection:
        return connection.execute((_ACTIVE if active_only else _KEYS).limit(1)).first() is not None


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
