"""Mail waits in a table until the server has taken it. Without a server it is written to files."""

import logging
import smtplib
from datetime import timedelta
from email.utils import format_datetime, parseaddr

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from compliance.accounts.invitations import mailed_link
from compliance.accounts.models import Invitation, User
from compliance.accounts.reset_links import with_link
from compliance.notifications.models import Mail

# After the last of these it is tried every hour, for as long as it takes.
RETRY_AFTER = tuple(timedelta(seconds=seconds) for seconds in (10, 20, 40, 60, 120, 300, 900, 3600))
LEASE = timedelta(minutes=5)
KEPT_FOR = timedelta(days=90)
LONGEST_SUBJECT = 180
_PERMANENT = 500
# An invitation waits in its own row, since whoever it goes to may have no account.
Posted = Mail | Invitation
logger = logging.getLogger(__name__)


def post(recipient: User, subject: str, text: str, html: str = "") -> Mail:
    """Call it in the transaction that gives cause for the mail."""
    return Mail.objects.create(recipient=recipient, subject=_one_line(subject), text=text, html=html)


def undelivered_to(user: User) -> QuerySet[Mail]:
    return Mail.objects.filter(recipient=user, sent_at=None).exclude(error="").order_by("-created_at")


def deliver() -> None:
    """A mail is marked only after the server has it. If the worker dies in between, it goes again under the same id."""
    due = Mail.objects.filter(try_at__lte=timezone.now()).select_related("recipient").order_by("created_at")
    invited = Invitation.objects.filter(try_at__lte=timezone.now(), expires_at__gt=timezone.now(), ended_at=None)
    waiting: list[Posted] = [*due, *invited.order_by("created_at")]
    outage = ""
    for mail in waiting:
        unclaimed = _row_of(mail).filter(attempts=mail.attempts, sent_at=None)
        if not unclaimed.update(attempts=mail.attempts + 1, try_at=timezone.now() + LEASE):
            continue
        if outage:
            _put_off(mail, outage)
            continue
        try:
            sanitize_address(_address_of(mail), settings.DEFAULT_CHARSET)
        except ValueError as error:
            _put_off(mail, f"It cannot be addressed: {error}", for_good=True)
            continue
        try:
            _send(mail)
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as refusal:
            _put_off(mail, f"The mail server refused it: {refusal}", for_good=_code_of(refusal) >= _PERMANENT)
        except (OSError, ValueError) as error:
            # Waiting for a dead server once for each mail would hold up the jobs behind this.
            _put_off(mail, outage := f"The mail could not be handed over: {error}")
            logger.warning(outage)
        else:
            _row_of(mail).update(sent_at=timezone.now(), try_at=None, error="")


def forget_old() -> None:
    Mail.objects.filter(try_at=None, created_at__lt=timezone.now() - KEPT_FOR).delete()


def _one_line(subject: str) -> str:
    """A line break of any kind in a header would begin another."""
    line = " ".join("".join(c if c.isprintable() else " " for c in subject).split())
    return f"{line[: LONGEST_SUBJECT - 1]}…" if len(line) > LONGEST_SUBJECT else line


def _row_of(mail: Posted) -> QuerySet[Mail] | QuerySet[Invitation]:
    return type(mail).objects.filter(id=mail.id)


def _address_of(mail: Posted) -> str:
    return mail.email if isinstance(mail, Invitation) else mail.recipient.email


def _content_of(mail: Posted) -> tuple[str, str, str]:
    """Its subject, its text and its HTML."""
    if isinstance(mail, Mail):
        return mail.subject, with_link(mail.text, mail.id), mail.html
    text = render_to_string("email/invitation.txt", {"invitation": mail, "link": mailed_link(mail)})
    return _one_line(f"Join {mail.body} on AirLedger"), text, ""


def _code_of(refusal: smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError) -> int:
    if isinstance(refusal, smtplib.SMTPDataError):
        return refusal.smtp_code
    return min(code for code, _ in refusal.recipients.values())


def _put_off(mail: Posted, error: str, *, for_good: bool = False) -> None:
    again = None if for_good else timezone.now() + RETRY_AFTER[min(mail.attempts, len(RETRY_AFTER) - 1)]
    _row_of(mail).update(try_at=again, error=error.replace("\x00", ""))


def _send(mail: Posted) -> None:
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {
        "Message-ID": f"<{mail.id}@{domain}>",
        "Date": format_datetime(mail.created_at),
        "Auto-Submitted": "auto-generated",
    }
    subject, text, html = _content_of(mail)
    message = EmailMultiAlternatives(subject, text, to=[_address_of(mail)], headers=headers)
    if html:
        message.attach_alternative(html, "text/html")
    if settings.MAIL_SERVER:
        EmailBackend(**settings.MAIL_SERVER).send_messages([message])
    else:
        settings.MAIL_FOLDER.mkdir(mode=0o700, exist_ok=True)
        name = f"{mail.created_at:%Y%m%d-%H%M%S}-{mail.id}.eml"
        (settings.MAIL_FOLDER / name).write_bytes(message.message().as_bytes())
