"""The folder that holds an installation's data, and the secret key in it."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from calculations.errors import refusal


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
    file = home / "secret-key"
    if not file.exists():
        # Linking a finished file means that two first starts agree on one key, and neither reads half of it.
        descriptor, draft = tempfile.mkstemp(dir=home)
        with os.fdopen(descriptor, "w") as opened:
            opened.write(secrets.token_urlsafe(50))
        with suppress(FileExistsError):
            file.hardlink_to(draft)
        Path(draft).unlink()
    return file.read_text().strip()
