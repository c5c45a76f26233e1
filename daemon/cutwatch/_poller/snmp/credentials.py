"""The secrets with which devices are asked."""

from collections.abc import Callable

from cutwatch._base.errors import InputError
from cutwatch._base.secrets import read_secret
from cutwatch._config.poll import PollConfig

from .session import AgentSession
from .v2c import CommunitySession

_SHORTEST_PASSWORD = 8


class Credentials:
    """The secrets that the settings name. `label` says how the user spelt a setting."""

    def __init__(self, settings: PollConfig, label: Callable[[str], str] = "poll.{}".format):
        def password(key: str) -> bytes | None:
            secret = read_secret(getattr(settings, key), label(key))
            if secret and len(secret.encode()) < _SHORTEST_PASSWORD:
                raise InputError(f"{label(key)}: SNMP v3 needs a password of 8 characters or more.")
            return secret.encode() if secret else None

        self._port = settings.port
        self._community = read_secret(settings.community_file, label("community_file")) or "public"
        self._user = None
        if settings.user:
            from .v3 import User  # Its library is slow to import.

            auth, privacy = password("auth_password_file"), password("privacy_password_file")
            self._user = User(settings, auth, privacy)

        self.description = f"SNMP {_security(settings)}, on port {settings.port}"
        """How devices are asked, with no secret in it."""

    def session(self, address: str, timeout: float) -> AgentSession:
        if self._user is None:
            return CommunitySession(address, self._port, self._community, timeout)
        from .v3 import UserSession

        return UserSession(address, self._port, self._user, timeout)

    def close(self) -> None:
        if self._user is not None:
            self._user.close()


def _security(settings: PollConfig) -> str:
    if not settings.user:
        community = (
            "a community from a file" if settings.community_file else "the default community"
        )
        return f"v2c with {community}"
    auth = settings.auth_protocol if settings.auth_password_file else "no authentication"
    privacy = settings.privacy_protocol if settings.privacy_password_file else "no privacy"
    return f"v3 with {auth} and {privacy}"
