import json
import logging
import re
import sys

import pytest
from pydantic import ValidationError

from store.logs import JsonFormatter, log_context, redact
from store.settings import Settings
from tests.needs import ROOT

SECRETS = Settings(database_url="postgresql://me:s3cret%2Fword@127.0.0.1/db", broker_url="redis://:pw@127.0.0.1")


def test_settings_reach_a_child_unchanged_and_print_no_secret(monkeypatch, tmp_path):
    given = SECRETS.model_copy(update={"data_dir": tmp_path, "lease_seconds": 2.5})
    monkeypatch.setenv("FIRMCAP_SOLVER_THREADS", "7")
    for name, value in given.as_environment().items():
        monkeypatch.setenv(name, value)
    assert Settings() == given
    assert "s3cret" not in f"{given!r} {given.model_dump_json()} {given.sqlalchemy_url}"
    assert given.sqlalchemy_url.drivername == "postgresql+psycopg"


@pytest.mark.parametrize("setting", ["database_url", "broker_url"])
@pytest.mark.parametrize(
    "url", ["s3cret", "mysql://me:s3cret@h/db", "postgresql://me:a@s3cret@h/db", "redis://h:s3cret", "sqlite://"]
)
def test_a_bad_url_is_refused_without_being_quoted(setting, url):
    with pytest.raises(ValidationError, match=setting) as refusal:
        Settings(**{setting: url})
    assert "s3cret" not in str(refusal.value)


def test_the_default_time_limit_stays_within_the_greatest():
    assert Settings(max_time_limit_seconds=60).default_time_limit_seconds == 60
    with pytest.raises(ValidationError, match="may not exceed"):
        Settings(max_time_limit_seconds=60, default_time_limit_seconds=61)


def test_the_manual_gives_every_setting_and_its_default():
    page = (ROOT / "docs/operations.md").read_text()
    documented = dict(re.findall(r"^\| `FIRMCAP_(\w+)` \| `?([^|` ]+)", page, re.MULTILINE))
    assert documented.keys() == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int | float):
            assert float(documented[name.upper()]) == field.default, name


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        ("cannot reach redis://:pw@host:6379/0", "cannot reach redis://:***@host:6379/0"),
        ("refused s3cret/word, or s3cret%2Fword", "refused ***, or ***"),
        ("Authorization: Bearer abc.def", "Authorization: Bearer ***"),
        (f"GET /?key=firmcap_{'x' * 43}&a=b", "GET /?key=***&a=b"),
        ("host=h password=pw port=1", "host=h password=*** port=1"),
        ("Serving on http://127.0.0.1:8000", "Serving on http://127.0.0.1:8000"),
    ],
)
def test_secrets_are_masked(text, masked):
    assert redact(text, SECRETS) == masked


def test_a_record_is_one_json_line_with_its_ids_and_no_secret():
    try:
        raise ValueError("s3cret/word")
    except ValueError:
        record = logging.makeLogRecord({"msg": "two\nlines", "exc_info": sys.exc_info(), "url": "s3cret/word", "n": 2})
    with log_context(request_id="r"), log_context(job_id="j"):
        text = JsonFormatter(SECRETS).format(record)
    assert "\n" not in text
    assert "s3cret" not in text
    assert {"message": "two\nlines", "request_id": "r", "job_id": "j", "n": 2}.items() <= json.loads(text).items()
    assert "job_id" not in JsonFormatter(SECRETS).format(record)
