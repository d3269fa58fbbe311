"""API tokens. Only their hashes are stored."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from calculations.errors import refusal
from compliance.accounts import installation
from compliance.accounts.access import Access
from compliance.accounts.models import Facility, Organization, Token, User
from compliance.ledger import audit

USUAL_DAYS, MOST_DAYS = 365, 1825
LONGEST_NAME = 100
# Noting every use would make each read wait for SQLite's write lock.
USE_NOTED_EVERY = timedelta(hours=1)


@transaction.atomic
def issue_token(
    user: User,
    organization: Organization | None,
    *,
    name: str = "Command line",
    facility: Facility | None = None,
    is_read_only: bool = False,
    days: int = USUAL_DAYS,
    has_second_factor: bool = True,
    by: User | None = None,
) -> str:
    name = " ".join(name.split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise refusal("That is no name for a token.", f"Give 1 to {LONGEST_NAME} printable characters.", field="name")
    if not 1 <= days <= MOST_DAYS:
        raise refusal(f"A token cannot last {days} days.", f"Give 1 to {MOST_DAYS}.", field="days")
    secret, expires_at = f"al_{secrets.token_hex(32)}", timezone.now() + timedelta(days=days)
    token = Token.objects.create(
        user=user,
        organization=facility.organization if facility else organization,
        facility=facility,
        name=name,
        is_read_only=is_read_only,
        has_second_factor=has_second_factor,
        sha256=hashed(secret),
        expires_at=expires_at,
    )
    terms = f"{'read-only' if is_read_only else 'read and write'}, until {expires_at:%Y-%m-%d}"
    _log(token, by, "token.issued", f"Issued the API token {name} to {user.signature}, for {token.reach}, {terms}")
    return secret


def access_by_token(secret: str) -> Access | None:
    token = _unrevoked().filter(sha256=hashed(secret)).first()
    if token is None or token.has_expired or not token.user.may_sign_in:
        return None
    now = timezone.now()
    if token.last_used_at is None or token.last_used_at + USE_NOTED_EVERY <= now:
        Token.objects.filter(id=token.id).update(last_used_at=now)
    return access_of(token)


def access_of(token: Token) -> Access:
    return Access(token.user, token.organization, token, token.created_at, token.has_second_factor)


def tokens_of(user: User) -> QuerySet[Token]:
    return _unrevoked().filter(user=user)


def tokens_reaching(organization: Organization) -> list[Token]:
    """Also those that would, if it did not require a second factor."""
    held = _unrevoked().filter(user__in=organization.memberships.values("user"))
    return [token for token in held if not token.has_expired and organization in _organizations_of(token)]


@transaction.atomic
def revoke(token: Token, *, by: User) -> None:
    if _unrevoked().filter(id=token.id).update(revoked_at=timezone.now()):
        _log(token, by, "token.revoked", f"Revoked the API token {token.name} of {token.user.signature}")


def revoke_in(organization: Organization, token: Token, *, by: User) -> None:
    """An admin's word counts in their own organization only."""
    access = access_of(token)
    if _organizations_of(token) == {organization} and not access.agencies:
        revoke(token, by=by)
        return
    with audit.writing_in(organization.id, by) as log:
        token.barred_from.add(organization)
        log.add("token.revoked", f"Revoked the API token {token.name} of {token.user.signature} here", token.id)


def hashed(secret: str) -> str:
    # The secret is random and long, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def _unrevoked() -> QuerySet[Token]:
    rows = Token.objects.filter(revoked_at=None).select_related("user", "organization", "facility")
    return rows.order_by("-created_at")


def _organizations_of(token: Token) -> set[Organization]:
    access = access_of(token)
    return {*(held.organization for held in access.memberships), *access.withheld}


def _log(token: Token, by: User | None, action: str, summary: str) -> None:
    chains = sorted(organization.id for organization in _organizations_of(token))
    for chain in chains or [installation.own_chain_holder().id]:
        with audit.writing_in(chain, by) as log:
            log.add(action, summary, token.id)
