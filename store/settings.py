"""Every setting of the service. Each is read from the environment as FIRMCAP_ and its name in capitals."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, PositiveInt, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

_PREFIX = "FIRMCAP_"
_MIB = 1024**2
_DAY = 86_400.0


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    data_dir: Path = Path("firmcap-data")
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    worker_health_file: Path | None = None
    solver_threads: PositiveInt | None = None
    spread_above_seconds: float = Field(default=15, ge=0)
    lease_seconds: float = Field(default=10, ge=1, le=_DAY)
    sweep_seconds: float = Field(default=2, gt=0, le=_DAY)
    visibility_timeout_seconds: PositiveInt = 3600
    max_attempts: PositiveInt = 3
    default_time_limit_seconds: float = Field(default=_DAY, gt=0)
    max_time_limit_seconds: float = Field(default=7 * _DAY, gt=0)

    max_upload_bytes: PositiveInt = 1024 * _MIB
    max_json_bytes: PositiveInt = 128 * _MIB
    max_unpacked_bytes: PositiveInt = 2048 * _MIB
    max_json_depth: PositiveInt = 32
    max_scenarios: PositiveInt = 10_000
    max_hours: PositiveInt = 100_000
    max_values: PositiveInt = 200_000_000
    max_resources: PositiveInt = 10_000
    max_work_seconds: float = Field(default=7 * _DAY, gt=0)
    max_queued_jobs: PositiveInt = 10_000

    @field_validator("database_url")
    @classmethod
    def _check_database_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            _parse_database_url(url.get_secret_value())
        return url

    @field_validator("broker_url")
    @classmethod
    def _check_broker_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and _parse(url.get_secret_value()).drivername not in ("redis", "rediss"):
            raise ValueError("must start with redis:// or rediss://")
        return url

    @model_validator(mode="after")
    def _keep_default_within_limit(self) -> Self:
        if self.default_time_limit_seconds > self.max_time_limit_seconds:
            if "default_time_limit_seconds" in self.model_fields_set:
                raise ValueError("default_time_limit_seconds may not exceed max_time_limit_seconds")
            vars(self)["default_time_limit_seconds"] = self.max_time_limit_seconds
        return self

    @property
    def sqlalchemy_url(self) -> URL:
        if self.database_url is None:
            return URL.create("sqlite", database=str(self.data_dir.absolute() / "firmcap.sqlite3"))
        return _parse_database_url(self.database_url.get_secret_value())

    def as_environment(self) -> dict[str, str]:
        """The variables that give a child process these settings. They hold the secrets."""
        return {
            f"{_PREFIX}{name.upper()}": _as_text(value)
            for name, value in {**dict(self), "data_dir": self.data_dir.absolute()}.items()
        }


def _as_text(value: object) -> str:
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return "" if value is None else str(value)


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise ValueError("is not a URL") from None
    # The rest of such a password would be taken for the host, and be quoted in connection errors.
    if "@" in (url.host or ""):
        raise ValueError("has more than one @; write %40 for an @ in the password")
    return url


def _parse_database_url(text: str) -> URL:
    url = _parse(text)
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise ValueError("must start with postgresql://, or be sqlite:/// and a file's path")
