"""The folder that holds an installation's data, and the secret key in it."""

import os
import secrets
from pathlib import Path

from django.conf import settings
from platformdirs import user_data_path

from calculations.errors import refusal
from compliance.accounts.encryption import KEY_FILE
from compliance.ledger.keys import write_key

SECRET_FILE = "secret-key"


def data_home() -> Path:
    home = Path(os.environ.get("AIRLEDGER_HOME") or user_data_path("airledger", appauthor=False)).expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        remedy = "Set AIRLEDGER_HOME to a folder that you may write to."
        raise refusal(f"The data folder cannot be made ({error.strerror}).", remedy, file=str(home)) from None
    return home


def secret_key(home: Path) -> str:
    """Made on first use. There is no default."""
    if given := os.environ.get("AIRLEDGER_SECRET_KEY"):
        return given
    file = home / SECRET_FILE
    if not file.exists():
        write_key(file, secrets.token_urlsafe(50).encode())
    return file.read_text().strip()


def key_files() -> dict[str, Path]:
    """By their names in a backup."""
    return {name: settings.HOME / name for name in (SECRET_FILE, KEY_FILE)} | {"seal.pem": settings.SEAL_FILE}
