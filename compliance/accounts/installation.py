"""The installation's administrator, and the organizations and agencies that they keep."""

import secrets
from contextlib import AbstractContextManager
from typing import TypeVar

from django.conf import settings
from django.db.models import QuerySet
from django.utils.text import slugify

from calculations.errors import quoted, refusal
from compliance.accounts.models import Agency, Organization, Regulator, User
from compliance.accounts.services import LONGEST_SLUG, appoint_regulator, person
from compliance.ledger import audit
from compliance.ledger.base import StaleEditError

# What belongs to no tenant is chained under a row that has no members. No command accepts its slug.
_OWN_SLUG = "(installation)"
Body = TypeVar("Body", Organization, Agency)


def own_chain_holder() -> Organization:
    return Organization.objects.get_or_create(slug=_OWN_SLUG, defaults={"name": "This installation"})[0]


def writing(by: User | None) -> AbstractContextManager[audit.Log]:
    """Take it before an organization's, where both are needed."""
    return audit.writing_in(own_chain_holder().id, by)


def organizations() -> QuerySet[Organization]:
    return Organization.objects.exclude(slug=_OWN_SLUG).order_by("name")


def awaits_first_run() -> bool:
    return not settings.DEMO and not User.objects.filter(is_demo=False).exists()


def has_administrator() -> bool:
    return User.objects.filter(is_administrator=True, is_active=True).exists()


def create_first_administrator(email: str, name: str, password: str) -> User:
    with writing(None):
        if not awaits_first_run():
            raise refusal("This installation has been set up meanwhile.", "Sign in, or ask its administrator.")
        user = person(email, name)
        if user.is_demo:
            raise refusal(f"{user.email} is one of the demo's accounts.", "Use another address.", field="email")
        user.set_password(password)
        user.save()
        set_administrator(user, True, by=user)
    return user


def set_administrator(user: User, is_administrator: bool, *, by: User | None = None) -> None:
    if user.is_administrator == is_administrator:
        return
    with writing(by) as log:
        user.is_administrator = is_administrator
        user.save(update_fields=["is_administrator"])
        action, verb = ("made", "is now") if is_administrator else ("ended", "is no longer")
        log.add(f"administrator.{action}", f"{user.signature} {verb} an administrator of the installation", user.id)


def create_body(kind: type[Body], name: str, *, by: User) -> Body:
    with writing(by) as log:
        name = _free_name(kind, name)
        slug = slugify(name)[: LONGEST_SLUG - 9].strip("-_") or kind.__name__.lower()
        if kind.objects.filter(slug=slug).exists():
            slug = f"{slug}-{secrets.token_hex(4)}"
        body = kind.objects.create(slug=slug, name=name)
        log.add(f"{kind.__name__.lower()}.created", f"Created the {kind.__name__.lower()} {name}", body.id, slug=slug)
    return body


def rename(body: Organization | Agency, name: str, *, seen: str, by: User) -> None:
    """The slug stays, because commands and scripts name it."""
    with writing(by) as log:
        body.refresh_from_db()
        before, after = body.name, _free_name(type(body), name, body)
        if after == before:
            return
        if seen != before:
            raise StaleEditError(f"the name, to {quoted(before)},")
        body.name = after
        body.save()
        entry = f"{type(body).__name__.lower()}.renamed", f"Renamed {before} to {after}", body.id
        log.add(*entry)
        if isinstance(body, Organization):
            with audit.writing_in(body.id, by) as theirs:
                theirs.add(*entry)


def seat_regulator(user: User, agency: Agency, *, by: User | None) -> None:
    with writing(by) as log:
        if not Regulator.objects.filter(user=user, agency=agency).exists():
            appoint_regulator(user, agency)
            log.add("regulator.appointed", f"Made {user.signature} a regulator of {agency}", agency.id)


def _free_name(kind: type[Organization | Agency], name: str, own: Organization | Agency | None = None) -> str:
    name = " ".join(name.split())
    others = organizations() if kind is Organization else Agency.objects.all()
    if any(other != own and other.name.casefold() == name.casefold() for other in others):
        raise refusal(f"There is already one named {quoted(name)}.", "Give a name that tells them apart.", field="name")
    return name
