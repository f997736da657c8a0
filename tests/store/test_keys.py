import pytest
from sqlalchemy import select

from solver_core.errors import InputError
from store.errors import Conflict, NotFound
from store.keys import authenticate, create_key, has_keys, list_keys, revoke_key
from store.tables import api_key


def test_a_key_works_until_it_is_revoked_and_is_stored_only_as_a_hash(database):
    assert not has_keys(database)
    secret = create_key(database, "dashboard", read_only=True)
    key = authenticate(database, secret)
    assert (key.name, key.read_only) == ("dashboard", True)
    with database.read() as connection:
        stored = connection.execute(select(api_key)).one()
    assert secret[-20:] not in str(stored)
    assert [authenticate(database, wrong) for wrong in (secret[:-1], stored.secret_hash, "")] == [None] * 3

    revoke_key(database, "dashboard")
    (revoked,) = list_keys(database)
    revoke_key(database, "dashboard")
    assert list_keys(database) == [revoked]
    assert revoked.revoked_at >= revoked.created_at
    assert authenticate(database, secret) is None
    assert (has_keys(database), has_keys(database, active_only=True)) == (True, False)


def test_names_are_checked_and_never_reused(database):
    create_key(database, "market")
    revoke_key(database, "market")
    with pytest.raises(Conflict):
        create_key(database, "market")
    for name in ("", "a\x1b[2J", "\udc80"):
        with pytest.raises(InputError):
            create_key(database, name)
    with pytest.raises(NotFound):
        revoke_key(database, "nobody")
