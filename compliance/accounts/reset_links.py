"""Links that set a new password. A link is put into its mail as that is sent, so that no table holds one."""

from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from compliance.accounts.models import PasswordReset, User
from compliance.accounts.tokens import hashed

VALID_FOR = timedelta(hours=1)
PLACE = "[the link]"


def create(user: User, mail_id: UUID) -> None:
    expires_at = timezone.now() + VALID_FOR
    PasswordReset.objects.create(id=mail_id, user=user, sha256=hashed(_secret(mail_id)), expires_at=expires_at)


def with_link(text: str, mail_id: UUID) -> str:
    if PLACE not in text or not PasswordReset.objects.filter(id=mail_id).exists():
        return text
    return text.replace(PLACE, settings.SITE_URL + reverse("password_new", args=[_secret(mail_id)]))


def opened(secret: str) -> PasswordReset | None:
    found = PasswordReset.objects.filter(sha256=hashed(secret), expires_at__gt=timezone.now()).first()
    return found if found and found.user.may_sign_in else None


def _secret(mail_id: UUID) -> str:
    return salted_hmac("password reset", mail_id.hex, algorithm="sha256").hexdigest()
