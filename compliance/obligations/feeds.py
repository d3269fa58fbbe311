"""A person's deadlines as an iCalendar feed, at a private address that can be revoked."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from icalendar import Calendar, Event

from compliance.accounts.access import Access
from compliance.accounts.models import User
from compliance.accounts.tokens import hashed
from compliance.ledger import audit
from compliance.ledger.archived import in_use
from compliance.obligations.models import Feed, Obligation
from compliance.obligations.queries import obligations_of

Status = Obligation.Status
PAST_SHOWN = timedelta(days=366)


def feed_of(user: User) -> Feed | None:
    return Feed.objects.filter(user=user).first()


@transaction.atomic
def open_feed(user: User, *, only_own: bool) -> str:
    """Returns the secret part of its address. Any earlier address stops working."""
    revoke_feed(user)
    secret = secrets.token_hex(32)
    Feed.objects.create(user=user, sha256=hashed(secret), only_own=only_own)
    _log(user, "feed.opened", "Made a private calendar address")
    return secret


@transaction.atomic
def revoke_feed(user: User) -> None:
    if Feed.objects.filter(user=user).delete()[0]:
        _log(user, "feed.revoked", "Revoked a private calendar address")


def calendar_at(secret: str) -> bytes | None:
    """It holds what the person may see now, not what they could when it was made."""
    feed = Feed.objects.select_related("user").filter(sha256=hashed(secret)).first()
    if feed is None or not feed.user.may_sign_in or not (access := Access(feed.user)).memberships:
        return None
    calendar = Calendar(prodid="-//AirLedger//Compliance calendar//EN", version="2.0")
    calendar.add("x-wr-calname", "AirLedger deadlines")
    calendar.add("refresh-interval", timedelta(hours=6), {"VALUE": "DURATION"})
    with access.scoped():
        rows = obligations_of(*in_use(access.facilities)).exclude(status__in=(Status.LAPSED, Status.NOT_NEEDED))
        rows = rows.exclude(met_on__lt=timezone.now().date() - PAST_SHOWN)
        for obligation in rows.filter(owner=feed.user) if feed.only_own else rows:
            if obligation.date or obligation.is_open:
                calendar.add_component(_event(obligation))
    content: bytes = calendar.to_ical()
    return content


def _event(obligation: Obligation) -> Event:
    facility, day = obligation.facility, obligation.date or obligation.facility.today
    mark = (
        obligation.get_status_display() if obligation.status != Status.COMING else "No set date" * (not obligation.date)
    )
    url = settings.SITE_URL + reverse("obligation", args=[facility.slug, obligation.id])
    properties = {
        "uid": f"{obligation.id}@airledger",
        "dtstamp": obligation.changed_at,
        "sequence": obligation.revision,
        "dtstart": day,
        "dtend": day + timedelta(days=1),
        "summary": f"{f'{mark}: ' * bool(mark)}{obligation.title} ({facility})",
        "description": f"{obligation.condition}. Owner: {obligation.owner or 'nobody yet'}.\n{url}",
        "url": url,
        "transp": "TRANSPARENT",
    }
    event = Event()
    for name, value in properties.items():
        event.add(name, value)
    return event


def _log(user: User, action: str, summary: str) -> None:
    for organization in sorted({held.organization_id for held in Access(user).memberships}):
        with audit.writing_in(organization, user) as log:
            log.add(action, summary)
