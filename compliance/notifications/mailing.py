"""Turns the notifications whose time has come into mail, one message for each person."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone

from compliance.accounts.access import Access
from compliance.accounts.models import User
from compliance.notifications.models import Mail, Notification
from compliance.notifications.outbox import post
from compliance.notifications.preferences import digest_of
from compliance.notifications.services import notifications_for

MOST_LISTED = 20
# A reading that swings about its limit makes a deviation every few minutes.
MOST_MAILS, WITHIN = 5, timedelta(minutes=30)


def post_due_notifications() -> None:
    # Like the job table, this is read across tenants, and only to learn whose turn it is.
    due = Notification._base_manager.filter(mail_at__lte=timezone.now())
    for person in User.objects.filter(id__in=due.values("recipient")):
        if Mail.objects.filter(recipient=person, created_at__gt=timezone.now() - WITHIN).count() >= MOST_MAILS:
            continue
        with transaction.atomic(), Access(person).scoped():
            ids = list(due.filter(recipient=person).select_for_update().values_list("id", flat=True))
            Notification._base_manager.filter(id__in=ids).update(mail_at=None)
            # The scope leaves out a facility that the person has left since.
            if person.is_active and (told := list(notifications_for(person).filter(id__in=ids).reverse())):
                _post(person, told)


def _post(person: User, told: Sequence[Notification]) -> None:
    is_digest = digest_of(person) is not None and not all(one.is_escalation for one in told)
    facilities = {str(one.facility) for one in told}
    where = next(iter(facilities)) if len(facilities) == 1 else f"{len(facilities)} facilities"
    what = told[0].title if len(told) == 1 else f"{len(told):,} notifications"
    context = {"told": told[-MOST_LISTED:], "more": max(0, len(told) - MOST_LISTED), "site": settings.SITE_URL}
    text, html = (render_to_string(f"email/notifications.{kind}", context) for kind in ("txt", "html"))
    post(person, f"{'Daily digest, ' * is_digest}{where}: {what}", text, html)
