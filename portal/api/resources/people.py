"""For an organization's admin: roles and invitations. For everyone: their notifications."""

from typing import Any

from rest_framework import serializers

from compliance.accounts import invitations as inviting
from compliance.accounts.invitations import Issued
from compliance.accounts.models import Invitation, Membership, Organization, Role
from compliance.accounts.services import LONGEST_EMAIL, add_roles, change_role
from compliance.notifications import services as notifying
from compliance.notifications.models import Notification
from portal.api import fields as f
from portal.api.call import Call, Given, chosen, valid
from portal.api.filters import by_choice, by_name, times
from portal.api.resource import Resource
from portal.api.serializers import LocalTime
from portal.api.shapes import email, shown, words
from portal.web.installation.forms import AddressForm


def _organizations(call: Call) -> dict[str, Organization]:
    return {one.slug: one for one in call.access.administered}


def _memberships(call: Call) -> Any:
    held = Membership.objects.filter(organization__in=call.access.administered)
    return held.select_related("user", "organization").order_by("user__email")


_OF = {"organization": by_name(_organizations, "organization__slug")}
ROLE = shown(
    "Role",
    Membership,
    "version role may_sign",
    email=email("user"),
    name=words("user.name"),
    organization=words("organization.slug"),
    facility=words("facility.slug", allow_null=True, help_text="Null for all facilities, including later ones."),
)
roles = Resource(
    "roles",
    "role",
    "For an admin: who holds which role.",
    ROLE,
    _memberships,
    _OF | {"role": by_choice(Role.values)},
    under="",
)


def _grant() -> Given:
    return {
        "organization": f.text("Its slug."),
        "email": f.text(longest=LONGEST_EMAIL),
        "role": f.one_of(Role.values),
        "may_sign": f.Flag(default=False, help_text="May certify reports as a responsible official."),
    }


def _facility(organization: Organization, field: str, slug: str) -> Any:
    return chosen(field, slug, {one.slug: one for one in organization.facilities.all()})


@roles.create(
    f.body("NewRole", **_grant(), facility=f.text("Its slug, or null for all.", allow_null=True)),
    renamed={"facilities": "facility"},
)
def add(call: Call, given: Given) -> Membership:
    """For someone who is in the organization already. Anyone else is invited."""
    organization = chosen("organization", given["organization"], _organizations(call))
    held = organization.memberships.select_related("user")
    user = call.person(given, "email", (one.user for one in held))
    place = given["facility"] and _facility(organization, "facility", given["facility"])
    terms = {"may_sign": given["may_sign"], "facilities": [place] if place else []}
    add_roles(user, organization, given["role"], **terms, by=call.user)
    return held.get(user=user, facility=place)


@roles.action(f.body("RoleChange", version=f.version(), role=f.one_of(Role.values), may_sign=f.Flag()))
def change(call: Call, held: Membership, given: Given) -> None:
    """An organization keeps at least one admin."""
    change_role(held, given["version"], given["role"], may_sign=given["may_sign"], by=call.user)


@roles.action(f.VERSION, removes=True)
def end(call: Call, held: Membership, given: Given) -> None:
    """What the person entered stays on record."""
    change_role(held, given["version"], None, may_sign=False, by=call.user)


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    organization = words("organization.slug")
    facilities: Any = serializers.SlugRelatedField("slug", many=True, read_only=True, help_text="Empty for all.")
    by = email("by")

    class Meta:
        model = Invitation
        fields: tuple[str, ...] = ("id", "organization", "email", "role", "may_sign", "facilities", "by", "expires_at")


class IssuedInvitationSerializer(InvitationSerializer):
    link = words(help_text="Given only here. It is also mailed, if the installation sends mail.")

    class Meta:
        model = Invitation
        fields = (*InvitationSerializer.Meta.fields, "link")


def _with_link(issued: Issued) -> Invitation:
    issued.invitation.link = issued.link  # type: ignore[attr-defined]
    return issued.invitation


invitations = Resource(
    "invitations",
    "invitation",
    "For an admin: invitations that are neither accepted nor revoked.",
    InvitationSerializer,
    lambda call: inviting.pending().filter(organization__in=call.access.administered, is_for_first_admin=False),
    _OF,
    under="",
)
# An empty list must never come to mean all.
_PLACES = f.several(f.text(), "Their slugs, or null for all.", allow_null=True, allow_empty=False)


@invitations.create(f.body("NewInvitation", **_grant(), facilities=_PLACES), answer=IssuedInvitationSerializer)
def invite(call: Call, given: Given) -> Invitation:
    """Its link lets the person choose a password and join."""
    organization = chosen("organization", given["organization"], _organizations(call))
    places = [_facility(organization, "facilities", slug) for slug in dict.fromkeys(given["facilities"] or ())]
    address, terms = valid(AddressForm(given)).cleaned_data["email"], {"may_sign": given["may_sign"]}
    return _with_link(inviting.invite(address, organization, given["role"], **terms, facilities=places, by=call.user))


@invitations.action(makes=invitations, answer=IssuedInvitationSerializer)
def resend(call: Call, invitation: Invitation, given: Given) -> Invitation:
    """With a new link. The earlier one no longer works."""
    return _with_link(inviting.resend(invitation, by=call.user))


@invitations.action(removes=True)
def revoke(call: Call, invitation: Invitation, given: Given) -> None:
    """Its link no longer works."""
    inviting.revoke(invitation, by=call.user)


NOTIFICATION = shown(
    "Notification",
    Notification,
    "title body subject is_escalation",
    facility=words("facility.slug"),
    about=words(),
    created_at=LocalTime(),
    read_at=LocalTime(allow_null=True),
)
notifications = Resource(
    "notifications",
    "notification",
    "What the token's person was told, latest first.",
    NOTIFICATION,
    lambda call: notifying.notifications_for(call.user),
    {"facility": by_name(lambda call: call.access.grants, "facility__slug"), **times("created_at")},
    under="",
)


@notifications.action()
def acknowledge(call: Call, told: Notification, given: Given) -> None:
    """Its alerts are then not escalated."""
    notifying.acknowledge(told, by=call.user)
