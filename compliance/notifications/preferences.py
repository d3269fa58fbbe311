"""When a facility raises alerts, and when a person gets mail."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from calculations.clock import Clock
from calculations.errors import Problem, raise_any
from calculations.forecast.shapes import RECENT_BASES
from compliance.accounts.models import Facility, User
from compliance.ledger import audit, jobs
from compliance.ledger.models import Job
from compliance.notifications.models import Digest, Notification, Thresholds

MOST_STEPS = 6
_BOUNDS = {
    "limit_percents": (1, 100),
    "reminder_days": (0, 365),
    "silent_hours": (1, 744),
    "escalation_hours": (1, 336),
}


def thresholds_of(facility: Facility) -> Thresholds:
    return Thresholds.objects.filter(facility=facility).first() or Thresholds(facility=facility)


def set_thresholds(
    facility: Facility,
    *,
    limit_percents: Sequence[int],
    reminder_days: Sequence[int],
    silent_hours: int,
    escalation_hours: int,
    seen: int,
    projection: str | None = None,
    by: User,
) -> None:
    lists = {"limit_percents": sorted(set(limit_percents)), "reminder_days": sorted(set(reminder_days), reverse=True)}
    hours = {"silent_hours": silent_hours, "escalation_hours": escalation_hours}
    for name, numbers in (lists | {name: [number] for name, number in hours.items()}).items():
        least, most = _BOUNDS[name]
        if not 1 <= len(numbers) <= MOST_STEPS or not all(least <= number <= most for number in numbers):
            how_many = f"1 to {MOST_STEPS} whole numbers" if name in lists else "a whole number"
            raise_any([Problem("That is out of range.", f"Give {how_many} from {least} to {most}.", field=name)])
    if projection and projection not in RECENT_BASES:
        raise_any([Problem("There is no such projection.", "Choose one of those listed.", field="projection")])
    with audit.writing(facility, by) as log:
        held = thresholds_of(facility)
        after = {**lists, **hours, "projection": projection or held.projection}
        before = {name: getattr(held, name) for name in after}
        if before == after:
            return
        held.advance_from(seen, "the alerts")
        for name, value in after.items():
            setattr(held, name, value)
        held.save()
        log.add("alerts.changed", "Changed when alerts are raised", held.id, before=before, after=after)
        jobs.enqueue(facility, Job.Kind.ASSESS)


def digest_of(user: User) -> Digest | None:
    return Digest.objects.filter(user=user).first()


@transaction.atomic
def choose_delivery(user: User, digest: tuple[int, Clock] | None) -> None:
    """A digest has its hour and its clock. Mail that was waiting follows the new choice."""
    Digest.objects.filter(user=user).delete()
    if digest:
        Digest.objects.create(user=user, hour=digest[0], timezone=digest[1].name)
    waiting = Notification.objects.filter(recipient=user, mail_at__isnull=False, is_escalation=False)
    waiting.update(mail_at=mail_times([user])[user.id])


def mail_times(people: Iterable[User]) -> dict[UUID, datetime]:
    """When each person would get mail about something that happens now."""
    now = timezone.now()
    times = {person.id: now for person in people}
    for digest in Digest.objects.filter(user__in=times):
        clock = Clock.parse(digest.timezone)
        days = (clock.day_of(now) + timedelta(days=ahead) for ahead in (0, 1))
        times[digest.user_id] = min(at for day in days if (at := clock.start_of(day, time(digest.hour))) > now)
    return times
