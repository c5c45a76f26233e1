"""Asking a running daemon from Python."""

from ._client import ClaimRefused, Client
from ._routes import ClientError

__all__ = ["ClaimRefused", "Client", "ClientError"]
