"""Authenticator secrets are encrypted with a key of their own, so that changing the secret key locks nobody out."""

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings

from calculations.errors import refusal
from compliance.ledger.keys import write_key

KEY_FILE = "second-factor-key"
_MARK = "fernet:"


def encrypted(text: str) -> str:
    if not (file := settings.HOME / KEY_FILE).exists():
        write_key(file, Fernet.generate_key())
    return _MARK + Fernet(file.read_bytes()).encrypt(text.encode()).decode()


def decrypted(stored: str) -> str:
    if not stored.startswith(_MARK):
        return stored
    try:
        return Fernet((settings.HOME / KEY_FILE).read_bytes()).decrypt(stored.removeprefix(_MARK)).decode()
    except (OSError, ValueError, InvalidToken):
        remedy = f"Use a recovery code, and ask whoever runs this portal to put back the file {KEY_FILE}."
        raise refusal("The portal has lost the key with which it checks your app's codes.", remedy) from None
