"""Inviting people. Nothing here looks at whether an address has an account, so nothing here can disclose it."""

import secrets
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from calculations.errors import refusal
from compliance.accounts import installation
from compliance.accounts.models import Agency, Facility, Invitation, Organization, Role, User
from compliance.accounts.services import address_from, check_role
from compliance.accounts.tokens import hashed
from compliance.ledger import audit

VALID_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Issued:
    invitation: Invitation
    # Shown once. It cannot be had again.
    link: str


@dataclass(frozen=True)
class Opened:
    invitation: Invitation
    came_by_mail: bool


def invite(
    email: str,
    organization: Organization,
    role: str,
    *,
    may_sign: bool = False,
    facilities: Sequence[Facility] = (),
    by: User,
) -> Issued:
    """With no facilities, the role is for all of them."""
    check_role(role, may_sign=may_sign, is_by_facility=bool(facilities))
    offered = Invitation(email=address_from(email), organization=organization, role=role, may_sign=may_sign, by=by)
    return _issue(offered, facilities)


def invite_first_admin(email: str, organization: Organization, *, may_sign: bool = False, by: User) -> Issued:
    offered = Invitation(email=address_from(email), organization=organization, role=Role.ADMIN, by=by)
    offered.may_sign, offered.is_for_first_admin = may_sign, True
    return _issue(offered, ())


def invite_regulator(email: str, agency: Agency, *, by: User) -> Issued:
    return _issue(Invitation(email=address_from(email), agency=agency, by=by), ())


def resend(invitation: Invitation, *, by: User) -> Issued:
    with writing(invitation, by):
        if not pending().filter(id=invitation.id).exists():
            raise refusal("That invitation was accepted, revoked or sent again meanwhile.", "Check the list.")
        same = ("email", "organization", "agency", "role", "may_sign", "is_for_first_admin")
        again = Invitation(**{name: getattr(invitation, name) for name in same}, by=by)
        return _issue(again, list(invitation.facilities.all()))


def revoke(invitation: Invitation, *, by: User) -> None:
    with writing(invitation, by) as log:
        if not end(invitation):
            raise refusal("That invitation was accepted, revoked or sent again meanwhile.", "Check the list.")
        log.add(
            "invitation.revoked", f"Revoked the invitation of {invitation.email} to {invitation.body}", invitation.id
        )


def end(invitation: Invitation) -> bool:
    """False if it had ended before."""
    return bool(pending().filter(id=invitation.id).update(ended_at=timezone.now(), try_at=None))


def pending() -> QuerySet[Invitation]:
    """Expired ones too, so that they can be sent again."""
    rows = Invitation.objects.filter(ended_at=None).select_related("organization", "agency", "by")
    return rows.prefetch_related("facilities").order_by("email")


def open_link(secret: str) -> Opened | None:
    digest = hashed(secret)
    found = pending().filter(Q(shown_sha256=digest) | Q(mailed_sha256=digest)).first()
    return Opened(found, found.mailed_sha256 == digest) if found and found.is_usable else None


def takes_a_first_admin(organization: Organization) -> bool:
    """Once it has people or records, naming its admin would let the installation's administrator in."""
    return not organization.memberships.exists() and not organization.facilities.exists()


def mailed_link(invitation: Invitation) -> str:
    return _link(_mailed_secret(invitation))


def writing(invitation: Invitation, by: User | None) -> AbstractContextManager[audit.Log]:
    if invitation.organization_id:
        return audit.writing_in(invitation.organization_id, by)
    return installation.writing(by)


def _issue(invitation: Invitation, facilities: Sequence[Facility]) -> Issued:
    body, secret = invitation.body, secrets.token_urlsafe(32)
    with writing(invitation, invitation.by) as log:
        _check_is_needed(invitation)
        earlier = body.invitations.filter(ended_at=None)
        for replaced in earlier if invitation.is_for_first_admin else earlier.filter(email=invitation.email):
            end(replaced)
            log.add("invitation.replaced", f"Replaced the invitation of {replaced.email} to {body}", replaced.id)
        invitation.expires_at, invitation.shown_sha256 = timezone.now() + VALID_FOR, hashed(secret)
        invitation.mailed_sha256 = hashed(_mailed_secret(invitation))
        invitation.save()
        invitation.facilities.set(facilities)
        log.add("invitation.sent", f"Invited {invitation.email} to {body} as {invitation.offer}", invitation.id)
    return Issued(invitation, _link(secret))


def _check_is_needed(invitation: Invitation) -> None:
    body, email = invitation.body, invitation.email
    if isinstance(body, Agency):
        if body.regulators.filter(user__email=email).exists():
            raise refusal(f"{email} is a regulator of {body} already.", "Give another address.", field="email")
    elif invitation.is_for_first_admin and not takes_a_first_admin(body):
        raise refusal(f"{body} has people or records already.", "Ask one of its admins to send the invitation.")
    elif body.memberships.filter(user__email=email).exists():
        raise refusal(f"{email} is in {body} already.", "Choose Add a role beside their name.", field="email")


def _mailed_secret(invitation: Invitation) -> str:
    return salted_hmac("invitation by mail", invitation.shown_sha256, algorithm="sha256").hexdigest()


def _link(secret: str) -> str:
    return f"{settings.SITE_URL}{reverse('invitation', args=[secret])}"
