"""Creating people, organizations, agencies and facilities, and giving roles."""

import secrets
from collections.abc import Sequence
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import validate_email, validate_slug
from django.utils.text import slugify
from django.utils.timezone import now

from calculations.errors import quoted, refusal
from compliance.accounts.departures import note_departure
from compliance.accounts.models import Agency, Facility, Membership, Organization, Regulator, Role, User
from compliance.ledger import audit
from compliance.ledger.base import StaleEditError

LONGEST_SLUG = 50
LONGEST_EMAIL = 254
Body = TypeVar("Body", Organization, Agency)


def address_from(email: str) -> str:
    address = email.strip().lower()
    try:
        validate_email(address if len(address) <= LONGEST_EMAIL else "")
    except ValidationError:
        raise refusal(f"{quoted(email)} is not an e-mail address.", "Write it like name@example.com.") from None
    return address


def person(email: str, name: str = "") -> User:
    """The person with this address, created without a password if new."""
    address = address_from(email)
    user = User.objects.filter(email=address).first()
    if user is None:
        user = User(email=address)
        user.set_unusable_password()
    user.name = " ".join(name.split())[:200] or user.name
    user.save()
    return user


def body_named(kind: type[Body], slug: str, name: str = "") -> Body:
    """The organization or agency with this slug, created if new."""
    try:
        validate_slug(slug if len(slug) <= LONGEST_SLUG else "")
    except ValidationError:
        remedy = f"Use up to {LONGEST_SLUG} letters, digits and hyphens, like acme-wood."
        raise refusal(f"{quoted(slug)} is not a slug.", remedy) from None
    return kind.objects.get_or_create(slug=slug.lower(), defaults={"name": name or slug.replace("-", " ").title()})[0]


def new_facility(organization: Organization, agency: Agency | None, name: str, timezone: str) -> Facility:
    """Unsaved, so that its files can be stored before the transaction that creates it."""
    slug = f"{slugify(name)[:40].strip('-_') or 'facility'}-{secrets.token_hex(4)}"
    return Facility(organization=organization, agency=agency, slug=slug, name=name, timezone=timezone)


def check_role(role: str, *, may_sign: bool, is_by_facility: bool) -> None:
    if may_sign and role == Role.STAFF:
        raise refusal("Staff cannot certify reports.", "Choose the role manager or admin.", field="role")
    if is_by_facility and role == Role.ADMIN:
        raise refusal("An admin has all of the organization's facilities.", "Choose another role.", field="role")


def give_role(
    user: User,
    organization: Organization,
    role: str,
    *,
    may_sign: bool = False,
    facility: Facility | None = None,
    by: User | None = None,
) -> Membership:
    check_role(role, may_sign=may_sign, is_by_facility=facility is not None)
    with audit.writing_in(organization.id, by) as log:
        where = {"user": user, "organization": organization, "facility": facility}
        membership = Membership.objects.filter(**where).first() or Membership(**where, version=0)
        before = audit.fields_of(membership) if membership.version else None
        if role != Role.ADMIN:
            _keep_an_admin(membership)
        membership.role, membership.may_sign, membership.version = role, may_sign, membership.version + 1
        membership.save()
        summary = f"Made {user.signature} {role}{f' at {facility}' if facility else ''}{', who may certify' * may_sign}"
        log.add("role.given", summary, membership.id, before=before, after=audit.fields_of(membership))
    return membership


def add_roles(
    user: User, organization: Organization, role: str, *, may_sign: bool, facilities: Sequence[Facility], by: User
) -> None:
    """For someone who is in the organization already. With no facilities, the role is for all of them."""
    with audit.writing_in(organization.id, by):
        held = {one.facility_id: one for one in organization.memberships.filter(user=user)}
        if not held:
            raise refusal(f"{user} has left {organization}.", "Invite them again.")
        places: Sequence[Facility | None] = facilities or [None]
        for facility in places:
            if there := held.get(facility.id if facility else None):
                message = f"{user} is already {there.role} at {facility or 'all facilities'}."
                raise refusal(message, "Change that role instead.", field="facilities")
            give_role(user, organization, role, may_sign=may_sign, facility=facility, by=by)


def change_role(membership: Membership, seen: int, role: str | None, *, may_sign: bool, by: User | None) -> None:
    """Without a role, this one ends. The person keeps any others."""
    with audit.writing_in(membership.organization_id, by) as log:
        if not Membership.objects.filter(id=membership.id, version=seen).exists():
            raise StaleEditError(f"the role of {membership.user}")
        if role:
            user, organization = membership.user, membership.organization
            give_role(user, organization, role, may_sign=may_sign, facility=membership.facility, by=by)
            return
        _keep_an_admin(membership)
        where = membership.facility or "all facilities"
        summary = f"Ended the role of {membership.user.signature} as {membership.role} at {where}"
        log.add("role.ended", summary, membership.id, before=audit.fields_of(membership))
        membership.delete()
        # An invitation from before they got a role another way must not let them back in.
        unused = membership.organization.invitations.filter(email=membership.user.email, ended_at=None)
        unused.update(ended_at=now(), try_at=None)
        if not membership.organization.memberships.filter(user=membership.user).exists():
            note_departure(membership.user, membership.organization, log)


def remove_from(organization: Organization, user: User, *, by: User | None) -> None:
    """Ends all of their roles there, or none."""
    with audit.writing_in(organization.id, by):
        for held in organization.memberships.filter(user=user):
            change_role(held, held.version, None, may_sign=False, by=by)


def appoint_regulator(user: User, agency: Agency) -> None:
    Regulator.objects.get_or_create(user=user, agency=agency)


def _keep_an_admin(leaving: Membership) -> None:
    others = Membership.objects.filter(organization=leaving.organization_id, role=Role.ADMIN).exclude(id=leaving.id)
    if leaving.role == Role.ADMIN and not others.exists():
        raise refusal(f"{leaving.user} is the only admin.", "Make someone else an admin first.", field="role")
