"""The settings that name the mail server, the sender of mail and the portal itself."""

import os
import re
from email.utils import parseaddr
from typing import Any
from urllib.parse import unquote, urlsplit

from calculations.errors import refusal

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_TIMEOUT_SECONDS = 10


def mail_server(address: str) -> dict[str, Any]:
    """The arguments of Django's SMTP backend, or none without an address."""
    if not address:
        return {}
    try:
        parts = urlsplit(address)
        if parts.scheme not in _PORTS or not parts.hostname:
            raise ValueError
        port = parts.port or _PORTS[parts.scheme]
    except ValueError:
        remedy = "Write it like smtp+tls://user:password@host:587, or begin it with smtp:// or smtps://."
        raise refusal("This is not an address of a mail server.", remedy, field="EMAIL_URL") from None
    return {
        "host": parts.hostname,
        "port": port,
        "username": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "use_tls": parts.scheme == "smtp+tls",
        "use_ssl": parts.scheme == "smtps",
        "timeout": _TIMEOUT_SECONDS,
    }


def sender() -> str:
    given = os.environ.get("EMAIL_FROM") or "AirLedger <airledger@localhost>"
    if not given.isprintable() or "@" not in parseaddr(given)[1]:
        raise refusal("This is not a sender.", "Write it like AirLedger <air@example.com>.", field="EMAIL_FROM")
    return given


def site_url(otherwise: str) -> str:
    given = (os.environ.get("AIRLEDGER_URL") or otherwise).rstrip("/")
    if not re.fullmatch(r"https?://([^\s/:@\[\]]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?(/\S*)?", given):
        raise refusal("This is not a web address.", "Write it like https://air.example.com.", field="AIRLEDGER_URL")
    return given
