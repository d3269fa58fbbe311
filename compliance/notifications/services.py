"""Telling people: once, in a summary when there is much, and higher up when nobody answers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.db.models import Prefetch, QuerySet
from django.utils import timezone

from calculations.trace import listing
from compliance.accounts.access import admins_of, managers_of
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.notifications.models import About, Alert, Notification
from compliance.notifications.preferences import mail_times, thresholds_of

MOST_TOLD_ONE_BY_ONE = 3
# How a summary counts each kind, and the page that lists them.
_SUMMARIES: dict[str, tuple[str, About]] = {
    About.DEVIATION: ("deviations", About.DEVIATIONS),
    About.OBLIGATION: ("deadlines", About.CALENDAR),
    About.OUTLOOK: ("projections", About.OUTLOOK),
    About.FACILITY: ("totals", About.FACILITY),
}


@dataclass(frozen=True)
class News:
    people: Sequence[User]
    key: str
    title: str
    body: str
    about: About
    subject: UUID | None = None
    # Whether it escalates if nobody acknowledges it.
    is_urgent: bool = False
    # The keys of lesser news, which nobody needs after this.
    implies: tuple[str, ...] = ()


def notify(
    people: Iterable[User],
    facility: Facility,
    *,
    key: str,
    title: str,
    body: str,
    about: About,
    subject: UUID | None = None,
) -> None:
    """For news that needs no answer."""
    _announce(facility, [News(list(people), key, title, body, about, subject)], together=False)


def watch(facility: Facility, current: Sequence[News]) -> None:
    """`current` is all that needs attention now. What is new in it is announced, and what has left it is closed."""
    with audit.writing(facility, None):
        alerts = Alert.objects.filter(facility=facility)
        _announce(facility, current, together=not alerts.exists())
        keys = {audit.digest_of(key) for news in current for key in (news.key, *news.implies)}
        gone = [id for id, key in alerts.filter(is_open=True).values_list("id", "key") if key not in keys]
        alerts.filter(id__in=gone).update(is_open=False, escalate_at=None)


def told_about(facility: Facility, keys: Iterable[str]) -> set[str]:
    by_digest = {audit.digest_of(key): key for key in keys}
    held = Alert.objects.filter(facility=facility, key__in=by_digest).values_list("key", flat=True)
    return {by_digest[digest] for digest in held}


def escalate(facility: Facility) -> None:
    """Managers hear of what staff did not answer, and admins too of what managers did not."""
    due = Alert.objects.filter(facility=facility, is_open=True, escalate_at__lte=timezone.now())
    if not due.exists():
        return
    with audit.writing(facility, None) as log:
        managers, by_person = managers_of(facility), defaultdict(list)
        alerts = list(due.order_by("created_at").prefetch_related("notifications"))
        everyone = list(dict.fromkeys([*managers, *admins_of(facility)]))
        for alert in alerts:
            told = {notification.recipient_id for notification in alert.notifications.all()}
            for person in everyone if any(manager.id in told for manager in managers) else managers:
                by_person[person].append(alert)
        if by_person:
            _tell(facility, by_person, together=True, is_escalation=True)
            Alert.objects.filter(id__in=[alert.id for alert in alerts]).update(escalate_at=None)
            log.add("alerts.escalated", f"Escalated, unacknowledged: {listing((a.title for a in alerts), 3)}")


def acknowledge(notification: Notification, *, by: User) -> None:
    """For everyone who was told of the same things."""
    with audit.writing(notification.facility, by) as log:
        if alerts := list(Alert.objects.filter(notifications=notification, is_open=True)):
            answered = {"is_open": False, "escalate_at": None, "acknowledged_by": by, "acknowledged_at": timezone.now()}
            Alert.objects.filter(id__in=[alert.id for alert in alerts]).update(**answered)
            log.add("alerts.acknowledged", f"Acknowledged: {listing((alert.title for alert in alerts), 3)}")
        mark_read(by, id=notification.id)


def notifications_for(user: User) -> QuerySet[Notification]:
    alerts = Prefetch("alerts", Alert.objects.select_related("facility", "acknowledged_by").order_by("created_at"))
    rows = Notification.objects.filter(recipient=user).select_related("facility").prefetch_related(alerts)
    return rows.order_by("-created_at")


def unread_by(user: User) -> QuerySet[Notification]:
    return Notification.objects.filter(recipient=user, read_at=None)


def mark_read(user: User, **which: object) -> None:
    # Looking first keeps a page that has nothing to mark from waiting for SQLite's write lock.
    if (unread := unread_by(user).filter(**which)).exists():
        unread.update(read_at=timezone.now())


def _announce(facility: Facility, candidates: Sequence[News], *, together: bool) -> None:
    # News that nobody could be told is kept back until there is someone.
    wanted = {news.key: news for news in candidates if news.people}
    if wanted.keys() <= told_about(facility, wanted):
        return
    with audit.writing(facility, None):
        known = told_about(facility, wanted)
        implied = {key for news in wanted.values() for key in news.implies}
        fresh = [news for key, news in wanted.items() if key not in known and key not in implied]
        mailed = mail_times(person for news in fresh for person in news.people)
        patience = timedelta(hours=thresholds_of(facility).escalation_hours)
        alerts, by_person = [], defaultdict(list)
        for news in fresh:
            told = {"title": news.title, "body": news.body, "about": news.about, "subject": news.subject}
            alerts.append(alert := Alert(facility=facility, key=audit.digest_of(news.key), **told))
            if news.is_urgent:
                alert.is_open, alert.escalate_at = True, min(mailed[person.id] for person in news.people) + patience
            alerts += [Alert(facility=facility, key=audit.digest_of(key), **told) for key in news.implies]
            for person in dict.fromkeys(news.people):
                by_person[person].append(alert)
        Alert.objects.bulk_create(alerts, ignore_conflicts=True)
        _tell(facility, by_person, together=together)


def _tell(
    facility: Facility, by_person: Mapping[User, list[Alert]], *, together: bool, is_escalation: bool = False
) -> None:
    mailed, now = mail_times(by_person), timezone.now()
    for person, alerts in by_person.items():
        for group in [alerts] if together or len(alerts) > MOST_TOLD_ONE_BY_ONE else [[alert] for alert in alerts]:
            title, body, about, subject = _summary(group)
            Notification.objects.create(
                facility=facility,
                recipient=person,
                title=f"Not acknowledged: {title}" if is_escalation else title,
                body=body,
                about=about,
                subject=subject,
                is_escalation=is_escalation,
                mail_at=now if is_escalation else mailed[person.id],
            ).alerts.add(*group)


def _summary(alerts: list[Alert]) -> tuple[str, str, str, UUID | None]:
    if len(alerts) == 1:
        return alerts[0].title, alerts[0].body, alerts[0].about, alerts[0].subject
    counts = Counter(_SUMMARIES.get(alert.about, ("other matters", About.FACILITY)) for alert in alerts)
    parts = listing(f"{n:,} {noun.removesuffix('s') if n == 1 else noun}" for (noun, _), n in counts.most_common())
    return f"{parts} need attention", "", next(iter(counts))[1] if len(counts) == 1 else About.FACILITY, None
