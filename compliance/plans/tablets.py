"""Shared tablets, and the PINs with which people sign entries on them."""

import base64
import hashlib
import re
import secrets
from collections.abc import Iterable
from datetime import timedelta

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from django.contrib.auth.hashers import check_password, make_password
from django.db.models import QuerySet
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts.access import Access, people_at
from compliance.accounts.models import Facility, User
from compliance.accounts.tokens import hashed
from compliance.ledger import audit
from compliance.plans.models import Pin, Tablet

TRIES_IN_A_ROW = 5
PAUSE = timedelta(minutes=15)
# After this many the PIN is dead, since pauses alone would let four digits be guessed in weeks.
MOST_FAILURES = 10


def tablets_of(facility: Facility) -> QuerySet[Tablet]:
    return Tablet.objects.filter(facility=facility, revoked_at=None).select_related("enrolled_by").order_by("name")


def enroll(facility: Facility, name: str, *, by: User) -> str:
    """Returns the secret that the tablet keeps."""
    secret, key = secrets.token_hex(32), rsa.generate_private_key(65537, 2048)
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    with audit.writing(facility, by) as log:
        made = Tablet.objects.create(
            facility=facility, name=name, sha256=hashed(secret), private_key=pem.decode(), enrolled_by=by
        )
        log.add("tablet.enrolled", f"Enrolled the tablet {name}", made.id)
    return secret


def revoke(tablet: Tablet, *, by: User) -> None:
    with audit.writing(tablet.facility, by) as log:
        if tablets_of(tablet.facility).filter(id=tablet.id).update(revoked_at=timezone.now()):
            log.add("tablet.revoked", f"Revoked the tablet {tablet.name}", tablet.id)


def tablet_with(secret: str) -> Tablet | None:
    # The secret is what opens a scope, so there is none yet.
    rows = Tablet._base_manager.select_related("facility__organization", "enrolled_by")
    tablet = rows.filter(sha256=hashed(secret), revoked_at=None).first() if secret else None
    return tablet if tablet and (tablet.enrolled_by.may_sign_in or not tablet.enrolled_by.is_demo) else None


def public_key_of(tablet: Tablet) -> str:
    der = (
        _key(tablet)
        .public_key()
        .public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
    )
    return base64.b64encode(der).decode()


def entry_digest(parts: Iterable[tuple[str, str | bytes]]) -> str:
    """Of named texts and files, in any order. `digestOf` in rounds-form.js must give the same."""
    lines = (f"{_sha256(name)} {_sha256(value)}" for name, value in parts)
    return _sha256(",".join(sorted(lines)))


def _sha256(value: str | bytes) -> str:
    # A browser changes line endings as it sends a form.
    return hashlib.sha256(re.sub(r"\r\n?", "\n", value).encode() if isinstance(value, str) else value).hexdigest()


def unsealed(tablet: Tablet, sealed: str, digest: str) -> str:
    """A PIN is sealed together with its entry's digest, so that it signs no other entry. Empty if it does not fit."""
    oaep = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    try:
        signs, _, pin = _key(tablet).decrypt(base64.b64decode(sealed), oaep).decode().partition(":")
    except ValueError:
        return ""
    return pin if signs == digest else ""


def has_pin(user: User) -> bool:
    return Pin.objects.filter(user=user, failures__lt=MOST_FAILURES).exists()


def pin_holders(facility: Facility) -> list[User]:
    holders = set(Pin.objects.filter(user__in=(people := people_at(facility))).values_list("user", flat=True))
    return sorted((person for person in people if person.id in holders and person.may_sign_in), key=str)


def set_pin(user: User, pin: str) -> None:
    if not re.fullmatch(r"[0-9]{4,8}", pin):
        raise refusal("That is no PIN.", "Give 4 to 8 digits.", field="pin")
    if len(set(pin)) == 1 or pin in "01234567890" or pin in "09876543210":
        raise refusal("That PIN would be the first guess.", "Choose digits that neither repeat nor count.", field="pin")
    Pin.objects.update_or_create(user=user, defaults={"hash": make_password(pin), "failures": 0, "tried_at": None})
    for organization in sorted({held.organization_id for held in Access(user).memberships}):
        with audit.writing_in(organization, user) as log:
            log.add("pin.set", "Set a PIN for shared tablets")


def check_pin(tablet: Tablet, user: User, pin: str) -> None:
    """Call it outside any transaction. A try counts before it is checked, so that many at once gain nothing."""
    facility, now = tablet.facility, timezone.now()
    with audit.writing(facility, None):
        held = Pin.objects.select_for_update().filter(user=user).first()
        if held is None or held.failures >= MOST_FAILURES or user not in pin_holders(facility):
            raise refusal(f"{user} has no PIN that works.", "Sign in to the portal, and set a new one.", field="pin")
        if held.failures == TRIES_IN_A_ROW and held.tried_at and now < held.tried_at + PAUSE:
            raise refusal("There were too many wrong PINs.", "Try again in 15 minutes.", field="pin")
        held.failures, held.tried_at = held.failures + 1, now
        held.save()
    if check_password(pin, held.hash):
        Pin.objects.filter(id=held.id).update(failures=0)
        return
    with audit.writing(facility, None) as log:
        log.add("pin.wrong", f"A wrong PIN was given for {user.signature} on {tablet.name}", tablet.id)
    raise refusal(f"That is not the PIN of {user}.", "Check the name, and type it again.", field="pin")


def _key(tablet: Tablet) -> rsa.RSAPrivateKey:
    # It is our own key, and checking it takes a twentieth of a second on every page.
    key = serialization.load_pem_private_key(tablet.private_key.encode(), None, unsafe_skip_rsa_key_validation=True)
    assert isinstance(key, rsa.RSAPrivateKey)
    return key
