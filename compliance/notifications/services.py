from collections.abc import Iterable
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from compliance.accounts.models import Facility, User
from compliance.notifications.models import Notification


def notify(
    people: Iterable[User],
    facility: Facility,
    *,
    key: str,
    title: str,
    body: str,
    about: Notification.About,
    subject: UUID | None = None,
) -> None:
    rows = [
        Notification(facility=facility, recipient=user, key=key, title=title, body=body, about=about, subject=subject)
        for user in people
    ]
    Notification.objects.bulk_create(rows, ignore_conflicts=True)


def notifications_for(user: User) -> QuerySet[Notification]:
    return Notification.objects.filter(recipient=user).select_related("facility").order_by("-created_at")


def unread_by(user: User) -> QuerySet[Notification]:
    return notifications_for(user).filter(read_at=None)


def mark_read(user: User, **which: object) -> None:
    # Looking first keeps a page that has nothing to mark from waiting for SQLite's write lock.
    if (unread := unread_by(user).filter(**which)).exists():
        unread.update(read_at=timezone.now())
