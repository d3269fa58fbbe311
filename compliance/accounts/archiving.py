"""An account is never deleted. Archived, it opens nothing, and its name stays on what it did."""

from django.utils import timezone

from compliance.accounts import installation, trail
from compliance.accounts.departures import note_departure
from compliance.accounts.models import Organization, PasswordReset, Regulator, Token, User
from compliance.accounts.services import remove_from


def archive(user: User) -> None:
    with installation.writing(None) as log:
        if not user.is_active:
            return
        trail.note(user, None, "person.archived", f"Archived the account of {user.signature}")
        for organization in Organization.objects.filter(memberships__user=user).distinct().order_by("id"):
            remove_from(organization, user, by=None)
        for seat in Regulator.objects.filter(user=user):
            seat.delete()
            note_departure(user, seat.agency, log)
        installation.set_administrator(user, False)
        Token.objects.filter(user=user, revoked_at=None).update(revoked_at=timezone.now())
        PasswordReset.objects.filter(user=user).delete()
        user.is_active = False
        # Open sign-ins hang on the password, so none comes back with the account.
        user.set_unusable_password()
        user.save()


def bring_back(user: User) -> None:
    """With no role and no password."""
    with installation.writing(None):
        if not user.is_active:
            user.is_active = True
            user.save()
            trail.note(user, None, "person.brought_back", f"Took the account of {user.signature} out of the archive")
