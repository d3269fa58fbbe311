"""One authenticator app (RFC 6238) serves for signing in and for signing reports."""

import base64
import secrets
from datetime import timedelta
from hmac import compare_digest

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.db import transaction
from django.utils import timezone

from calculations.errors import InputError, refusal
from compliance.accounts import encryption, trail
from compliance.accounts.access import Access
from compliance.accounts.models import Organization, Regulator, SecondFactor, User
from compliance.accounts.tokens import hashed
from compliance.ledger import audit

STEP_SECONDS = 30
MOST_FAILURES = 5
RECOVERY_CODES = 10
LOCKED_FOR = timedelta(minutes=15)


def new_secret() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode()


def app_address(user: User, secret: str) -> str:
    """What an authenticator app reads from the QR code."""
    return _generator(secret).get_provisioning_uri(user.email, "AirLedger")


def factor_of(user: User) -> SecondFactor | None:
    return SecondFactor.objects.filter(user=user).exclude(secret="").first()


def is_enrolled(user: User) -> bool:
    return factor_of(user) is not None


def guards_sign_in(user: User) -> bool:
    """The demo has no phone."""
    return not user.is_demo and is_enrolled(user)


def enroll(user: User, secret: str, *, password: str, code: str, old_code: str = "") -> list[str]:
    """Returns recovery codes. Replacing an app takes a code, or else a password alone would be enough to sign."""
    if (step := _step_of(secret, code, after=0)) is None:
        raise refusal("That is not the new app's code.", "Type the six digits that it shows now.", field="code")
    _attempt(user, password if user.has_usable_password() else None, old_code, "old_code", may_lack_an_app=True)
    with transaction.atomic():
        stored = encryption.encrypted(secret)
        SecondFactor.objects.filter(user=user).update(secret=stored, last_step=step, enrolled_at=timezone.now())
        summary = f"{user} enrolled an authenticator app, and accepted the signature agreement"
        trail.note(user, user, "signer.enrolled", summary)
        return _new_recovery_codes(user)


def renew_recovery_codes(user: User, code: str) -> list[str]:
    confirm(user, code)
    with transaction.atomic():
        codes = _new_recovery_codes(user)
        trail.note(user, user, "second_factor.codes_renewed", f"{user} replaced their recovery codes")
    return codes


def reset(user: User, *, by: Access | None = None) -> None:
    """Without `by`, it comes from the command line."""
    if by and (obstacle := obstacle_to_reset(user, by)):
        raise refusal(obstacle, "Whoever runs this portal can do it, with `airledger user --reset-code`.")
    with transaction.atomic():
        if SecondFactor.objects.filter(user=user).delete()[0]:
            trail.note(user, by.user if by else None, "signer.reset", f"Removed the authenticator app of {user}")


def obstacle_to_reset(user: User, admin: Access) -> str:
    if user == admin.user or user.is_demo:
        return "You cannot reset your own app, or one of the demo's."
    elsewhere = user.memberships.exclude(organization__in=admin.administered)
    if user.is_administrator or elsewhere.exists() or Regulator.objects.filter(user=user).exists():
        return "This account also opens something of which you are not an admin, so you cannot reset its app."
    return ""


def require(organization: Organization, is_required: bool, *, by: User) -> None:
    if by.is_demo:
        raise refusal("The demo's accounts sign in by password alone.", "Try this in an installation of your own.")
    with audit.writing_in(organization.id, by) as log:
        unchanged = Organization.objects.filter(id=organization.id, requires_second_factor=not is_required)
        if unchanged.update(requires_second_factor=is_required):
            summary = f"{organization} {'now requires' if is_required else 'no longer requires'} a second factor"
            before, after = ({"requires_second_factor": value} for value in (not is_required, is_required))
            log.add("second_factor.rule_changed", summary, organization.id, before=before, after=after)


def prove(user: User, password: str, code: str) -> None:
    """For a signature. A code works once. Call it outside a transaction, so that a failure stays counted."""
    if not is_enrolled(user):
        raise refusal("You have no authenticator app yet.", "Enroll one under Sign-in and security, in your menu.")
    if not user.has_usable_password():
        raise refusal("Signing takes a password.", "Set one under Sign-in and security.", field="password")
    _attempt(user, password, code, "code", may_recover=False)


def confirm(user: User, code: str) -> None:
    """For signing in, where a recovery code does too. Call it outside a transaction."""
    _attempt(user, None, code, "code")


def next_code(user: User) -> str:
    """For the demo, which has no phone."""
    factor = SecondFactor.objects.get(user=user)
    return code_at(encryption.decrypted(factor.secret), max(current_step(), factor.last_step + 1))


def current_step() -> int:
    return int(timezone.now().timestamp()) // STEP_SECONDS


def code_at(secret: str, step: int) -> str:
    return _generator(secret).generate(step * STEP_SECONDS).decode()


def _new_recovery_codes(user: User) -> list[str]:
    # 80 bits each, so that a fast hash is enough.
    codes = [base64.b32encode(secrets.token_bytes(10)).decode().lower() for _ in range(RECOVERY_CODES)]
    SecondFactor.objects.filter(user=user).update(recovery_hashes=[hashed(code) for code in codes])
    return ["-".join(code[at : at + 4] for at in range(0, len(code), 4)) for code in codes]


def _attempt(
    user: User, password: str | None, code: str, field: str, *, may_lack_an_app: bool = False, may_recover: bool = True
) -> None:
    is_their_password = password is None or user.check_password(password)
    recovery = hashed("".join(code.replace("-", " ").lower().split()))
    error: InputError | None = None
    with transaction.atomic():
        factor, _ = SecondFactor.objects.select_for_update().get_or_create(user=user)
        now = timezone.now()
        if factor.failed_at and factor.failed_at + LOCKED_FOR <= now:
            factor.failures = 0
        if factor.failures >= MOST_FAILURES:
            raise refusal("There were too many wrong tries.", "Try again in 15 minutes.", field="password")
        if not is_their_password:
            error = refusal("That is not your password.", "Type the one with which you sign in.", field="password")
        elif may_recover and recovery in factor.recovery_hashes:
            factor.recovery_hashes.remove(recovery)
            trail.note(user, user, "second_factor.recovered", f"{user} used a recovery code")
        elif not (_takes(factor, code) if factor.secret else may_lack_an_app):
            error = refusal("That code is wrong, or was used.", "Type the next one that your app shows.", field=field)
        factor.failures, factor.failed_at = (factor.failures + 1, now) if error else (0, None)
        factor.save()
        if factor.failures == MOST_FAILURES:
            trail.note(user, None, "second_factor.paused", f"Paused the codes of {user} after too many wrong tries")
    if error:
        raise error


def _takes(factor: SecondFactor, code: str) -> bool:
    secret = encryption.decrypted(factor.secret)
    if (step := _step_of(secret, code, after=factor.last_step)) is not None:
        # This also encrypts one that an earlier release stored.
        factor.last_step, factor.secret = step, encryption.encrypted(secret)
    return step is not None


def _step_of(secret: str, code: str, *, after: int) -> int | None:
    """One step either way allows for a phone's clock, and for typing."""
    typed, now = "".join(code.split()).encode(), current_step()
    steps = (step for step in (now - 1, now, now + 1) if step > after)
    return next((step for step in steps if compare_digest(code_at(secret, step).encode(), typed)), None)


def _generator(secret: str) -> TOTP:
    # Authenticator apps agree on SHA-1 alone, which is sound in an HMAC.
    return TOTP(base64.b32decode(secret), 6, SHA1(), STEP_SECONDS)
