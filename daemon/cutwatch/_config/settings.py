"""The configuration: a TOML file, under the environment."""

import os
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from cutwatch._base.errors import InputError
from cutwatch._base.text import read_text
from cutwatch._base.validation import Strict, explain
from cutwatch._sources.config import SourceConfig
from cutwatch_core._internal import quote

from .load import LoadConfig
from .poll import PollConfig
from .values import (
    File,
    Seconds,
    SecretFile,
    Text,
    Texts,
    Topic,
    as_list,
    as_text,
    host_name,
    one_level,
    topic_part,
)


class TopologyConfig(Strict):
    path: Annotated[list[File], BeforeValidator(as_list)] | None = None
    format: str | None = None
    vantage: Texts | None = None
    exclude_nodes: Texts | None = None
    exclude_ports: Texts | None = None
    endpoints: Texts | None = None
    transit: Texts | None = None


class MqttConfig(Strict):
    enabled: bool = True
    host: Annotated[str, AfterValidator(host_name)] = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    prefix: Topic = "cutwatch"
    client_id: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    protocol: Annotated[Literal["auto", "5", "3.1.1"], BeforeValidator(as_text)] = "auto"
    username: str | None = None
    password_file: SecretFile | None = None
    tls: bool | None = None
    ca_file: SecretFile | None = None
    cert_file: SecretFile | None = None
    key_file: SecretFile | None = None
    share_group: Annotated[Topic, AfterValidator(one_level)] | None = None
    reply_prefixes: Annotated[list[Topic], BeforeValidator(as_list)] | None = None
    keepalive_seconds: Annotated[int, Field(ge=1, le=65535)] = 5
    gap_warning_seconds: Seconds = 86_400

    @field_validator("prefix")
    @classmethod
    def _without_last_slash(cls, prefix: str) -> str:
        return topic_part(prefix.rstrip("/"))

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.password_file and self.username is None:
            raise ValueError("password_file needs a username")
        if self.key_file and not self.cert_file:
            raise ValueError("key_file needs a cert_file")
        if self.tls is False and (self.ca_file or self.cert_file):
            raise ValueError("ca_file and cert_file need tls = true")
        return self

    @property
    def uses_tls(self) -> bool:
        return bool(self.tls or self.ca_file or self.cert_file)

    @property
    def broker_port(self) -> int:
        return self.port or (8883 if self.uses_tls else 1883)

    @property
    def address(self) -> str:
        return f"{self.host}:{self.broker_port}"


class HttpConfig(Strict):
    listen: str = "127.0.0.1:9743"
    token_file: SecretFile | None = None
    tokens_file: SecretFile | None = None
    hosts: Texts | None = None

    @field_validator("listen")
    @classmethod
    def _has_port(cls, listen: str) -> str:
        host, _, port = listen.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('should be a host and a port, such as "127.0.0.1:9743"')
        host_name(host)
        return listen

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])

    @property
    def local_url(self) -> str:
        """Where a program on the same host finds the daemon."""
        return http_url({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host), self.port)


def http_url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class EpochConfig(Strict):
    max_changes: Annotated[int, Field(ge=1)] = 64
    max_age_seconds: Annotated[Seconds, Field(gt=0)] = 300


class StateConfig(Strict):
    directory: File | None = None

    @property
    def folder(self) -> Path:
        if self.directory:
            return self.directory
        if from_systemd := os.environ.get("STATE_DIRECTORY"):
            return Path(from_systemd.partition(":")[0])
        return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "cutwatch"


class IncidentConfig(Strict):
    hold_seconds: Seconds = 30
    history: Annotated[int, Field(ge=0, le=100_000)] = 500
    flap_threshold: Annotated[float, Field(gt=1)] = 5
    flap_half_life_seconds: Annotated[Seconds, Field(ge=1)] = 300


class DoubtConfig(Strict):
    require_reports: bool = False
    dispute_seconds: Seconds = 900
    brisk_seconds: Seconds = 300


class ClaimConfig(Strict):
    grant: bool | None = None
    settle_seconds: Seconds = 60
    history: Annotated[int, Field(ge=0, le=100_000)] = 1000


class MetricsConfig(Strict):
    max_series: Annotated[int, Field(ge=0, le=10_000_000)] = 1000


class ServiceConfig(Strict):
    name: Annotated[Text, Field(min_length=1)]
    between: Annotated[list[Text], Field(min_length=2, max_length=2)]


class Config(Strict):
    version: Literal[1] = 1
    topology: TopologyConfig = TopologyConfig()
    mqtt: MqttConfig = MqttConfig()
    http: HttpConfig = HttpConfig()
    epoch: EpochConfig = EpochConfig()
    state: StateConfig = StateConfig()
    incidents: IncidentConfig = IncidentConfig()
    doubt: DoubtConfig = DoubtConfig()
    claims: ClaimConfig = ClaimConfig()
    metrics: MetricsConfig = MetricsConfig()
    poll: PollConfig = PollConfig()
    load: LoadConfig = LoadConfig()
    service: list[ServiceConfig] = Field(default_factory=list)
    source: list[SourceConfig] = Field(default_factory=list)

    @property
    def has_poller(self) -> bool:
        return "poll" in self.model_fields_set

    @property
    def grants_claims(self) -> bool:
        grant = self.claims.grant
        return self.mqtt.share_group is None if grant is None else grant

    @field_validator("version", mode="before")
    @classmethod
    def _not_newer(cls, version: Any) -> Any:
        if isinstance(version, int) and version > 1:
            raise ValueError("the file is for a newer cutwatch, and this one reads version 1")
        return version

    @field_validator("service")
    @classmethod
    def _distinct(cls, services: list[ServiceConfig]) -> list[ServiceConfig]:
        seen: set[str] = set()
        for service in services:
            if service.name in seen:
                raise ValueError(f"two services are named {quote(service.name)}")
            seen.add(service.name)
        return services


class _Environment(BaseSettings):
    """The sections that variables such as CUTWATCH_MQTT__HOST can set."""

    topology: TopologyConfig
    mqtt: MqttConfig
    http: HttpConfig
    epoch: EpochConfig
    state: StateConfig
    incidents: IncidentConfig
    doubt: DoubtConfig
    claims: ClaimConfig
    metrics: MetricsConfig
    poll: PollConfig
    load: LoadConfig


def load_config(path: Path | None) -> Config:
    """Read a configuration file, or take the defaults, and apply the environment."""
    try:
        document = tomllib.loads(read_text(path)) if path else {}
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.") from None
    except ValueError:
        raise InputError(f"{path}{_line_of_long_number(path)}: a number is too long.") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply.") from None
    folder = path.parent if path else Path()
    config = _validated(document, folder, str(path))
    if not (overrides := _from_environment()):
        return config
    for section, values in overrides.items():
        document[section] = document.get(section, {}) | values if type(values) is dict else values
    return _validated(document, folder, "the CUTWATCH_ variables of the environment")


def _line_of_long_number(path: Path | None) -> str:
    text = read_text(path) if path else ""
    found = re.search(r"[\d_]{4000}", text)
    return f", line {len(text[: found.end()].splitlines())}" if found else ""


def _from_environment() -> dict[str, Any]:
    try:
        return EnvSettingsSource(_Environment, env_prefix="CUTWATCH_", env_nested_delimiter="__")()
    except SettingsError as error:
        raise InputError(f"the CUTWATCH_ variables of the environment: {error}.") from None


def _validated(document: dict[str, Any], folder: Path, origin: str) -> Config:
    try:
        return Config.model_validate(document, context={"folder": folder})
    except ValidationError as error:
        raise InputError(f"{origin}: {explain(error, Config)}") from None
