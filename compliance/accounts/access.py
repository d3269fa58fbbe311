"""Who may do what, and where."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from uuid import UUID

from django.db.models import F, Q, QuerySet
from django_scopes import scope

from compliance.accounts.models import Agency, Departure, Facility, Membership, Organization, Role, Token, User
from compliance.ledger.scoping import within


@dataclass(frozen=True)
class Grant:
    """What one person may do at one facility. Anyone with a grant may see it and add records."""

    facility: Facility
    role: str
    may_sign: bool

    @property
    def may_manage(self) -> bool:
        return self.role != Role.STAFF


@dataclass
class Access:
    """All that one person may reach. A token or a sign-in can narrow it."""

    user: User
    only: Organization | None = None
    token: Token | None = None
    # When the token, feed or sign-in began. What the person has left since then stays shut, even if they are back.
    since: datetime | None = None
    has_second_factor: bool = True

    @cached_property
    def memberships(self) -> list[Membership]:
        return [held for held in self._held if held.organization not in self.withheld]

    @cached_property
    def withheld(self) -> list[Organization]:
        """Those that wait for a second factor."""
        theirs = dict.fromkeys(held.organization for held in self._held)
        return [one for one in theirs if one.requires_second_factor and not self.has_second_factor]

    @cached_property
    def _held(self) -> list[Membership]:
        held = self.user.memberships.select_related("organization").order_by("organization__name")
        if self.since:
            held = held.exclude(organization__in=self._left.values("body"))
        if self.token:
            held = held.exclude(organization__in=self.token.barred_from.all())
        if self._facility_id:
            held = held.filter(Q(facility=None) | Q(facility=self._facility_id))
        return list(held.filter(organization=self.only) if self.only else held)

    @property
    def is_outdated(self) -> bool:
        """The person has left somewhere since it began. A token or feed made from it now would not know of that."""
        return self._left.exists()

    @property
    def _left(self) -> QuerySet[Departure]:
        return Departure.objects.filter(user=self.user, at__gt=self.since) if self.since else Departure.objects.none()

    @property
    def _facility_id(self) -> UUID | None:
        return self.token.facility_id if self.token else None

    @cached_property
    def grants(self) -> dict[str, Grant]:
        """By the facility's slug."""
        grants = {}
        facilities = Facility.objects.filter(organization__in=[held.organization_id for held in self.memberships])
        if self._facility_id:
            facilities = facilities.filter(id=self._facility_id)
        for facility in facilities.select_related("organization", "agency").order_by("name", "created_at"):
            here = [m for m in self.memberships if m.organization_id == facility.organization_id]
            if here := [m for m in here if m.facility_id in (None, facility.id)]:
                role = max((m.role for m in here), key=Role.values.index)
                grants[facility.slug] = Grant(facility, role, any(m.may_sign for m in here))
        return grants

    @property
    def facilities(self) -> list[Facility]:
        return [grant.facility for grant in self.grants.values()]

    @property
    def may_sign(self) -> bool:
        return any(held.may_sign for held in self.memberships)

    @property
    def administered(self) -> list[Organization]:
        if self._facility_id:
            return []
        return [held.organization for held in self.memberships if held.role == Role.ADMIN]

    @cached_property
    def agencies(self) -> list[Agency]:
        seats = Agency.objects.filter(regulators__user=self.user).exclude(id__in=self._left.values("body"))
        return [] if self.only else list(seats.order_by("name"))

    @contextmanager
    def scoped(self) -> Iterator[None]:
        with within(*self.facilities), scope(agency=[agency.id for agency in self.agencies]):
            yield


def managers_of(facility: Facility) -> list[User]:
    """Its admins stand in when it has no manager."""
    return _people(_members_at(facility).filter(role=Role.MANAGER)) or admins_of(facility)


def admins_of(facility: Facility) -> list[User]:
    return _people(_members_at(facility).filter(role=Role.ADMIN))


def staff_of(facility: Facility) -> list[User]:
    """Its managers stand in when it has no staff."""
    return _people(_members_at(facility).filter(role=Role.STAFF)) or managers_of(facility)


def people_at(facility: Facility) -> list[User]:
    return _people(_members_at(facility))


def signers_of(facility: Facility) -> list[User]:
    return _people(_members_at(facility).filter(may_sign=True))


def members_of(organization: Organization) -> QuerySet[Membership]:
    return organization.memberships.select_related("user", "facility").order_by(
        "user__email", F("facility__name").asc(nulls_first=True)
    )


def _members_at(facility: Facility) -> QuerySet[Membership]:
    return Membership.objects.filter(Q(facility=None) | Q(facility=facility), organization=facility.organization_id)


def _people(memberships: QuerySet[Membership]) -> list[User]:
    return list(User.objects.filter(id__in=memberships.values("user"), is_active=True).order_by("email"))
