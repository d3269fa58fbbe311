"""Resetting and changing a password."""

from datetime import timedelta

from django.db import transaction

from calculations.errors import refusal
from compliance.accounts import reset_links, second_factor, trail, tries
from compliance.accounts.models import PasswordReset, User
from compliance.accounts.tries import Limit
from compliance.joining import renew_password
from compliance.notifications import outbox

_ASKED = f"""Someone asked to set a new password for your AirLedger account. To do so, open this link within an hour.
It works once.

{reset_links.PLACE}

If that was not you, you need do nothing. Your password stays as it is.
"""
_CHANGED = (
    "The password of your AirLedger account was changed, and its other sign-ins have ended. "
    "If this was not you, reset it from the sign-in page, check your API tokens, and tell your admin at once."
)


def ask_for_reset(email: str) -> None:
    """It answers alike for every address. Earlier links stay, or a stranger could spoil the one being opened."""
    if not tries.allows(Limit(f"reset mail to {email}", 3, timedelta(hours=1))):
        return
    if user := User.objects.filter(email=email, is_active=True, is_demo=False).first():
        with transaction.atomic():
            reset_links.create(user, outbox.post(user, "Set a new AirLedger password", _ASKED).id)


def reset(link: PasswordReset, password: str, code: str) -> None:
    """The link came by mail, so it confirms the account. It does not stand in for the second factor."""
    user = link.user
    if second_factor.guards_sign_in(user):
        second_factor.confirm(user, code)
    with transaction.atomic():
        if not PasswordReset.objects.filter(id=link.id).delete()[0]:
            raise refusal("This link has just been used.", "Sign in, or ask for another.")
        renew_password(user, password, confirms=True)
        _tell(user, "password.reset", f"{user.signature} set a new password from a mailed link")


def change(user: User, present: str, password: str) -> None:
    if user.is_demo:
        raise refusal("Everyone shares the demo's password.", "Try this in an installation of your own.")
    check(user, present, field="oldpassword")
    with transaction.atomic():
        PasswordReset.objects.filter(user=user).delete()
        user.set_password(password)
        user.save(update_fields=["password"])
        _tell(user, "password.changed", f"{user.signature} changed their password")


def check(user: User, password: str, *, field: str) -> None:
    """For someone who is signed in. Call it outside a transaction, so that a failure stays counted."""
    tries.count(limit := Limit(f"password of {user.id}", 5))
    if not user.check_password(password):
        raise refusal("That is not your password.", "Type the one with which you sign in.", field=field)
    tries.take_back(limit)


def _tell(user: User, action: str, summary: str) -> None:
    trail.note(user, user, action, summary)
    outbox.post(user, "Your AirLedger password was changed", _CHANGED)
