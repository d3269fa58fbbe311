"""Django's settings, from environment variables. docs/operations.md lists them."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext
from django.contrib.messages import constants as messages

from portal import addresses, logs, production
from portal.api_settings import *  # noqa: F403
from portal.api_settings import API_APPS
from portal.home import data_home, secret_key
from portal.sign_in_settings import *  # noqa: F403
from portal.sign_in_settings import SIGN_IN_APPS, SIGN_IN_MIDDLEWARE

django_stubs_ext.monkeypatch()

PRODUCTION = production.is_on()
if PRODUCTION:
    production.check_variables()
HOME = data_home()
SECRET_KEY = secret_key(HOME)
DEBUG = False
# Only `airledger serve --demo` turns it on.
DEMO = False
# For links in mail, calendars and labels. Without the variable, `airledger serve` puts its own address here.
SITE_URL = addresses.site_url("http://127.0.0.1:8000")
_SITE = urlsplit(SITE_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", _SITE.hostname or ""]
# Behind a proxy that speaks HTTPS, the request itself arrives as plain HTTP.
CSRF_TRUSTED_ORIGINS = [f"{_SITE.scheme}://{_SITE.netloc}"] if os.environ.get("AIRLEDGER_URL") else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _SITE.scheme == "https"
if PRODUCTION:
    SECURE_SSL_REDIRECT, SECURE_SSL_HOST = True, _SITE.netloc
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

APPS = (
    *("ledger", "accounts", "notifications", "facilities", "monitoring", "obligations", "assessments"),
    *("deviations", "plans", "notices", "reports", "reviews"),
)
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    *SIGN_IN_APPS,
    "django_htmx",
    "django_tables2",
    *API_APPS,
    *(f"compliance.{app}" for app in APPS),
    "portal.web",
]
MIDDLEWARE = [
    "portal.web.policy.content_policy",
    "portal.web.operations.middleware.answering_probes",
    "portal.web.operations.middleware.logging_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "portal.web.installation.first_run.FirstRunMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    *SIGN_IN_MIDDLEWARE,
    "django_htmx.middleware.HtmxMiddleware",
    "portal.web.tenancy.tenancy_middleware",
]
ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

_SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": HOME / "airledger.sqlite3",
    # With the defaults, concurrent saves fail at once instead of waiting their turn.
    "OPTIONS": {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # REPLACE fires the append-only triggers only if they may recurse.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
    },
}
DATABASES: dict[str, Any] = {"default": dj_database_url.config() if os.environ.get("DATABASE_URL") else _SQLITE}
_IS_SQLITE = DATABASES["default"]["ENGINE"] == _SQLITE["ENGINE"]
# A server that has gone without a word is given up within a minute. The address can say otherwise.
_WAITS = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
DATABASES["default"]["OPTIONS"] = _SQLITE["OPTIONS"] if _IS_SQLITE else _WAITS | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
REDIS_URL = os.environ.get("REDIS_URL", "")

MAIL_SERVER = addresses.mail_server(os.environ.get("EMAIL_URL", ""))
MAIL_FOLDER = HOME / "mail"
DEFAULT_FROM_EMAIL = addresses.sender()

_IN_MEMORY = "django.core.cache.backends.locmem.LocMemCache"
_IN_THE_DATABASE = "django.core.cache.backends.db.DatabaseCache"
CACHES = {
    # Counts, such as of failed sign-ins. Several processes must share them, and must not need Redis for it.
    "default": {
        "BACKEND": _IN_THE_DATABASE if REDIS_URL else _IN_MEMORY,
        "LOCATION": "django_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    # Its keys name the latest audit entry, so no process can hold an outdated figure.
    "reports": {"BACKEND": _IN_MEMORY, "LOCATION": "reports"},
}

SEAL_FILE = Path(os.environ.get("AIRLEDGER_SEAL_FILE") or HOME / "seal.pem")
MEDIA_ROOT = HOME / "files"
STORAGES = {
    "default": {"BACKEND": "compliance.ledger.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
# A month's sheet has two fields for each of a large plant's items.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

CSRF_FAILURE_VIEW = "portal.web.views.errors.expired_form"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

_PORTAL = Path(__file__).resolve().parent
# A wheel has the templates inside the package, and a checkout beside it.
TEMPLATE_FOLDER = _PORTAL / "templates" if (_PORTAL / "templates").is_dir() else _PORTAL.parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
                "portal.web.navigation.navigation",
            ],
            "builtins": ["portal.web.templatetags.components"],
        },
    }
]
DJANGO_TABLES2_TEMPLATE = "components/table.html"

_PLOTLY = find_spec("plotly")
assert _PLOTLY
assert _PLOTLY.origin
STATIC_URL = "/static/"
STATICFILES_DIRS = [_PORTAL / "static", ("plotly", Path(_PLOTLY.origin).parent / "package_data")]
# Served from the installed packages, so that there is nothing to collect.
WHITENOISE_USE_FINDERS = True

# By level, the tone of its notice.
MESSAGE_TAGS = {messages.INFO: "info", messages.SUCCESS: "good", messages.WARNING: "warn", messages.ERROR: "bad"}

USE_I18N = False
TIME_ZONE = "UTC"

LOGGING = logs.configuration(production=PRODUCTION)
