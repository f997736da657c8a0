"""The commands that an operator uses: serve, worker, migrate and keys."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.errors import explained_service_errors

if TYPE_CHECKING:
    from store.database import Database

app = typer.Typer()
keys = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys, in the service's database.")
app.add_typer(keys, name="keys")

DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        file_okay=False,
        help="Holds the database and the queue, unless FIRMCAP_DATABASE_URL and FIRMCAP_BROKER_URL name servers. "
        "Default: FIRMCAP_DATA_DIR, or ./firmcap-data.",
    ),
]
KeyName = Annotated[str, typer.Argument(metavar="NAME", help="The name that jobs record.")]


@app.command()
def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs an API key.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free port.")] = 8000,
    data_dir: DataDir = None,
    no_worker: Annotated[bool, typer.Option("--no-worker", help="Leave the solving to `firmcap worker`.")] = False,
) -> None:
    """Serve the API, with a worker, until Ctrl-C."""
    from cli.serve import serve

    with explained_service_errors():
        serve(host, port, data_dir, worker=not no_worker)


@app.command()
def worker(data_dir: DataDir = None) -> None:
    """Solve queued jobs until Ctrl-C."""
    from cli.serve import run_worker

    with explained_service_errors():
        run_worker(data_dir)


@app.command()
def migrate(data_dir: DataDir = None) -> None:
    """Bring the database's schema up to this release's."""
    with _database(data_dir):
        typer.echo("The database is up to date.")


@keys.command("create")
def create_key(
    name: KeyName,
    read_only: Annotated[bool, typer.Option("--read-only", help="It may read, but not change anything.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Make a key and print it, this once."""
    from store.keys import create_key

    with _database(data_dir) as database:
        secret = create_key(database, name, read_only=read_only)
    typer.echo(secret)
    typer.echo("Keep this key: it cannot be shown again. Every request to the service now needs a key.", err=True)


@keys.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """List the keys, without their secrets."""
    from cli.display.tables import print_table
    from store.keys import list_keys

    with _database(data_dir) as database:
        rows = [
            {
                "Name": key.name,
                "Access": "read-only" if key.read_only else "read-write",
                "Created, UTC": f"{key.created_at:%Y-%m-%d %H:%M}",
                "Revoked, UTC": f"{key.revoked_at:%Y-%m-%d %H:%M}" if key.revoked_at else "",
            }
            for key in list_keys(database)
        ]
    print_table(rows, text_columns=["Access"])
    if not rows:
        typer.echo("There are no keys. Make one with `firmcap keys create NAME`.", err=True)


@keys.command("revoke")
def revoke_key(name: KeyName, data_dir: DataDir = None) -> None:
    """Stop a key from working, for good."""
    from store.keys import revoke_key

    with _database(data_dir) as database:
        revoke_key(database, name)
    typer.echo(f"Revoked {name!r}.")


@contextmanager
def _database(data_dir: Path | None) -> Iterator["Database"]:
    from cli.serve import load_settings, migrated_database

    with explained_service_errors(), migrated_database(load_settings(data_dir)) as database:
        yield database
