"""The `[poll]` table: how devices are asked over SNMP, and which of them."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from cutwatch._base.validation import Strict

from .values import Seconds, SecretFile, Text, Texts

AuthProtocol = Literal["md5", "sha", "sha224", "sha256", "sha384", "sha512"]
PrivacyProtocol = Literal["des", "aes", "aes192", "aes256", "aes192c", "aes256c"]


def _web_address(url: str) -> str:
    if not url.startswith(("http://", "https://")) or "@" in url:
        raise ValueError('should be an address such as "http://127.0.0.1:9743", with no password')
    return url.rstrip("/")


class PollConfig(Strict):
    port: Annotated[int, Field(ge=1, le=65535)] = 161
    interval_seconds: Annotated[Seconds, Field(ge=0.1, le=86_400)] = 30
    community_file: SecretFile | None = None
    user: Annotated[Text, Field(min_length=1, max_length=32)] | None = None
    auth_protocol: AuthProtocol = "sha"
    auth_password_file: SecretFile | None = None
    privacy_protocol: PrivacyProtocol = "aes"
    privacy_password_file: SecretFile | None = None
    nodes: Texts | None = None
    exclude_nodes: Texts | None = None
    no_lldp: Texts | None = None
    reporter: Annotated[Text, Field(min_length=1, max_length=100)] | None = None
    url: Annotated[str, AfterValidator(_web_address)] | None = None
    mqtt_username: str | None = None
    mqtt_password_file: SecretFile | None = None

    @property
    def valid_seconds(self) -> float:
        """One late round costs nothing, and a dead poller is noticed within three."""
        return 2.5 * self.interval_seconds

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.user and self.community_file:
            raise ValueError("give a community file for SNMP v2c or a user for v3, not both")
        if self.auth_password_file and not self.user:
            raise ValueError("an auth password file needs a user")
        if self.privacy_password_file and not self.auth_password_file:
            raise ValueError("a privacy password file needs an auth password file")
        if self.mqtt_password_file and self.mqtt_username is None:
            raise ValueError("mqtt_password_file needs an mqtt_username")
        return self
