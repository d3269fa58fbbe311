"""The settings for signing in. docs/security.md lists their variables."""

import os
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from calculations.errors import quoted, refusal

_MOST_IDLE_MINUTES = 14 * 24 * 60


def idle_timeout(given: str) -> timedelta:
    if not (given.isascii() and given.isdigit() and len(given) < 9 and 1 <= int(given) <= _MOST_IDLE_MINUTES):
        remedy = f"Give whole minutes from 1 to {_MOST_IDLE_MINUTES}."
        raise refusal(f"AIRLEDGER_IDLE_MINUTES cannot be {quoted(given)}.", remedy)
    return timedelta(minutes=int(given))


def oidc_providers(issuer: str, client_id: str, secret: str, name: str) -> dict[str, Any]:
    if not (issuer or client_id or secret):
        return {}
    if not (issuer and client_id and secret):
        remedy = "Set AIRLEDGER_OIDC_ISSUER, AIRLEDGER_OIDC_CLIENT_ID and AIRLEDGER_OIDC_CLIENT_SECRET, or none."
        raise refusal("Single sign-on is only partly set up.", remedy)
    if not _is_private(issuer):
        raise refusal(f"AIRLEDGER_OIDC_ISSUER cannot be {quoted(issuer)}.", "Give an address that begins https://.")
    options = {"server_url": issuer.rstrip("/"), "oauth_pkce_enabled": True}
    app = {"provider_id": "oidc", "name": name or "single sign-on", "client_id": client_id, "secret": secret}
    return {"openid_connect": {"APPS": [app | {"settings": options}]}}


def _is_private(address: str) -> bool:
    """The provider's answers are trusted because of the connection that they come by."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    is_local = parts.scheme == "http" and parts.hostname in ("127.0.0.1", "localhost", "::1")
    return is_local or (parts.scheme == "https" and bool(parts.hostname))


# Installed with or without a provider, so that every installation has the same tables.
SIGN_IN_APPS = ["allauth", "allauth.account", "allauth.socialaccount", "allauth.socialaccount.providers.openid_connect"]
SIGN_IN_MIDDLEWARE = ["allauth.account.middleware.AccountMiddleware", "portal.web.account.idle.idle_middleware"]

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["portal.web.signing_in.Backend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "/accounts/login/"
LOGIN_REDIRECT_URL = "/"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
IDLE_TIMEOUT = idle_timeout(os.environ.get("AIRLEDGER_IDLE_MINUTES") or "480")
ACCOUNT_ADAPTER = "portal.web.signing_in.Adapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_DEFAULT_HTTP_PROTOCOL = "https" if os.environ.get("AIRLEDGER_URL", "").startswith("https:") else "http"
SOCIALACCOUNT_ADAPTER = "portal.web.account.oidc.Adapter"
SOCIALACCOUNT_PROVIDERS = oidc_providers(
    *(os.environ.get(f"AIRLEDGER_OIDC_{name}", "") for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "NAME"))
)
