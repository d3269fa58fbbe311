"""What ends with a person's last role in an organization, or with their seat in an agency."""

from django.apps import apps
from django.utils import timezone

from compliance.accounts.models import Agency, Departure, Organization, Regulator, Token, User
from compliance.ledger import audit


def note_departure(user: User, body: Organization | Agency, log: audit.Log) -> None:
    """What also serves them elsewhere goes on working there, and `Access.since` keeps it out of here."""
    Departure.objects.create(user=user, body=body.id)
    tokens = Token.objects.filter(user=user, revoked_at=None)
    if user.memberships.exists() or Regulator.objects.filter(user=user).exists():
        tokens = tokens.filter(organization=body.id)
    tokens.update(revoked_at=timezone.now())
    # These belong to later apps, which this one may not import.
    if isinstance(body, Organization):
        apps.get_model("plans.Pin").objects.filter(user=user).delete()
    if not user.memberships.exists():
        apps.get_model("obligations.Feed").objects.filter(user=user).delete()
    log.add("person.left", f"{user.signature} left {body}, and their tokens and sign-ins there ended", user.id)


def former_members(organization: Organization) -> list[Departure]:
    """Each one's last departure."""
    gone = Departure.objects.filter(body=organization.id).exclude(user__memberships__organization=organization)
    last = {one.user_id: one for one in gone.select_related("user").order_by("at")}
    return sorted(last.values(), key=lambda one: one.user.email)
