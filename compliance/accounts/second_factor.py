"""A signature is a password and a code from an authenticator app (RFC 6238)."""

import base64
import secrets
from datetime import timedelta
from hmac import compare_digest

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.utils import timezone

from calculations.errors import InputError, refusal
from compliance.accounts.models import SecondFactor, User
from compliance.ledger import audit

STEP_SECONDS = 30
MOST_FAILURES = 5
LOCKED_FOR = timedelta(minutes=15)


def new_secret() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def app_address(user: User, secret: str) -> str:
    """What an authenticator app reads from the QR code."""
    return _generator(secret).get_provisioning_uri(user.email, "AirLedger")


def is_enrolled(user: User) -> bool:
    return SecondFactor.objects.filter(user=user).exclude(secret="").exists()


def enroll(user: User, secret: str, *, password: str, code: str, old_code: str = "") -> None:
    """Replacing an app takes a code from the old one, or else a password alone would be enough to sign."""
    if (step := _step_of(secret, code, after=0)) is None:
        raise refusal("That is not the new app's code.", "Type the six digits that it shows now.", field="code")
    _attempt(user, password, old_code, "old_code", may_lack_an_app=True)
    with transaction.atomic():
        SecondFactor.objects.filter(user=user).update(secret=secret, last_step=step, enrolled_at=timezone.now())
        _log(
            user, user, "signer.enrolled", f"{user} enrolled an authenticator app, and accepted the signature agreement"
        )


def reset(user: User) -> None:
    with transaction.atomic():
        SecondFactor.objects.filter(user=user).delete()
        _log(user, None, "signer.reset", f"Removed the authenticator app of {user}")


def prove(user: User, password: str, code: str) -> None:
    """A code works once. Call it outside a transaction, so that a failure stays counted."""
    if not is_enrolled(user):
        raise refusal("You have no authenticator app yet.", "Enroll one under Signing code, in your menu.")
    _attempt(user, password, code, "code", may_lack_an_app=False)


def next_code(user: User) -> str:
    """For the demo, which has no phone."""
    factor = SecondFactor.objects.get(user=user)
    return code_at(factor.secret, max(current_step(), factor.last_step + 1))


def current_step() -> int:
    return int(timezone.now().timestamp()) // STEP_SECONDS


def code_at(secret: str, step: int) -> str:
    return _generator(secret).generate(step * STEP_SECONDS).decode()


def _attempt(user: User, password: str, code: str, code_field: str, *, may_lack_an_app: bool) -> None:
    is_their_password = user.check_password(password)
    error: InputError | None = None
    with transaction.atomic():
        factor, _ = SecondFactor.objects.select_for_update().get_or_create(user=user)
        now = timezone.now()
        if factor.failed_at and factor.failed_at + LOCKED_FOR <= now:
            factor.failures = 0
        if factor.failures >= MOST_FAILURES:
            raise refusal("There were too many wrong tries.", "Try again in 15 minutes.", field="password")
        step = (
            _step_of(factor.secret, code, after=factor.last_step) if factor.secret else 0 if may_lack_an_app else None
        )
        if not is_their_password:
            error = refusal("That is not your password.", "Type the one with which you sign in.", field="password")
        elif step is None:
            error = refusal(
                "That code is wrong, or was used.", "Type the next one that your app shows.", field=code_field
            )
        else:
            factor.failures, factor.last_step = 0, step
        if error:
            factor.failures, factor.failed_at = factor.failures + 1, now
        factor.save()
    if error:
        raise error


def _step_of(secret: str, code: str, *, after: int) -> int | None:
    """One step either way allows for a phone's clock, and for typing."""
    typed, now = "".join(code.split()).encode(), current_step()
    steps = (step for step in (now - 1, now, now + 1) if step > after)
    return next((step for step in steps if compare_digest(code_at(secret, step).encode(), typed)), None)


def _generator(secret: str) -> TOTP:
    # Authenticator apps agree on SHA-1 alone, which is sound in an HMAC.
    return TOTP(base64.b32decode(secret), 6, SHA1(), STEP_SECONDS)


def _log(user: User, actor: User | None, action: str, summary: str) -> None:
    for organization in sorted(set(user.memberships.values_list("organization", flat=True))):
        with audit.writing_in(organization, actor) as log:
            log.add(action, summary, user.id)
