"""Large files as runs of rows, so that neither a database's limit on one value nor memory bounds their size."""

from typing import IO

from sqlalchemy import Column, Connection, insert, select

CHUNK_BYTES = 4 * 1024**2


def write_chunks(connection: Connection, owner: Column[str], owner_id: str, source: IO[bytes]) -> None:
    source.seek(0)
    for position, content in enumerate(iter(lambda: source.read(CHUNK_BYTES), b"")):
        connection.execute(insert(owner.table), {owner.name: owner_id, "position": position, "content": content})


def read_chunks(connection: Connection, owner: Column[str], owner_id: str, target: IO[bytes]) -> bool:
    """Whether there was such a file. One statement reads it all, so a deletion cannot cut it short."""
    query = select(owner.table.c.content).where(owner == owner_id).order_by(owner.table.c.position)
    for content in connection.execute(query.execution_options(yield_per=1)).scalars():
        target.write(content)
    found = target.tell() > 0
    target.seek(0)
    return found
