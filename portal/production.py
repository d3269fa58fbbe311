"""What AIRLEDGER_PRODUCTION demands of the other variables, and which proxy is believed."""

import os
from ipaddress import ip_address
from typing import Any

from calculations.errors import refusal

SHORTEST_SECRET = 50
FEWEST_DIFFERENT_CHARACTERS = 10


def is_on() -> bool:
    """A mistyped value must not quietly mean off."""
    given = os.environ.get("AIRLEDGER_PRODUCTION", "").strip().lower()
    if given not in ("", "0", "false", "1", "true"):
        raise refusal("This is neither on nor off.", "Write 1 or 0.", field="AIRLEDGER_PRODUCTION")
    return given in ("1", "true")


def check_variables() -> None:
    secret, remedy = os.environ.get("AIRLEDGER_SECRET_KEY", ""), "Make one with: openssl rand -hex 32"
    if not secret:
        raise refusal("Production needs a secret key.", remedy, field="AIRLEDGER_SECRET_KEY")
    is_repeated = secret in (secret * 2)[1:-1]
    is_plain = len(set(secret)) < FEWEST_DIFFERENT_CHARACTERS or secret.startswith("django-insecure")
    if len(secret) < SHORTEST_SECRET or is_repeated or is_plain:
        message = f"This key is weak. It needs {SHORTEST_SECRET} random characters or more."
        raise refusal(message, remedy, field="AIRLEDGER_SECRET_KEY")
    if not os.environ.get("AIRLEDGER_URL", "").startswith("https://"):
        message = "Production needs the portal's HTTPS address."
        raise refusal(message, "Write it like https://air.example.com.", field="AIRLEDGER_URL")


def proxy_options() -> dict[str, Any]:
    """For waitress, which drops these headers when anyone else sends them."""
    proxy = os.environ.get("AIRLEDGER_PROXY") or ("127.0.0.1" if is_on() else "")
    count = os.environ.get("AIRLEDGER_PROXY_COUNT") or "1"
    if not proxy:
        return {}
    try:
        proxy = proxy if proxy == "*" else str(ip_address(proxy))
    except ValueError:
        remedy = "Write it like 10.0.0.5, or * if nothing but the proxy can reach the port."
        raise refusal("This is not an IP address.", remedy, field="AIRLEDGER_PROXY") from None
    if count not in map(str, range(1, 10)):
        raise refusal("This is not a number of proxies.", "Write one from 1 to 9.", field="AIRLEDGER_PROXY_COUNT")
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    return {"trusted_proxy": proxy, "trusted_proxy_count": int(count), "trusted_proxy_headers": headers}
