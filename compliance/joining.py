"""Accepting an invitation.

An inviter can open the link that they are shown, so an account made from it is unconfirmed: it may be the inviter's.
Such an account cannot bring its password into another organization, and gives way to whoever reads the mailbox.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import IntegrityError

from calculations.errors import refusal
from compliance.accounts import installation, invitations, trail
from compliance.accounts.invitations import Opened
from compliance.accounts.models import (
    Agency,
    Facility,
    Invitation,
    Organization,
    PasswordReset,
    Regulator,
    Role,
    Token,
    User,
)
from compliance.accounts.services import give_role, person
from compliance.ledger import audit
from compliance.obligations.models import Feed
from compliance.plans.models import Pin


def join_as_new(opened: Opened, name: str, password: str, *, displace: bool = False) -> User:
    """It never changes an existing account's password, not even that of one which has none."""
    invitation = opened.invitation
    user = User(email=invitation.email, name=" ".join(name.split()), is_unconfirmed=not opened.came_by_mail)
    user.set_password(password)
    try:
        with _accepting(invitation, user):
            if displace and (holder := displaceable(opened)):
                _close_account(holder)
            user.save()
    except IntegrityError:
        with invitations.writing(invitation, None) as log:
            log.add("invitation.refused", f"A link was refused a new account for {invitation.email}", invitation.id)
        remedy = "If you have one, sign in. If not, use the link in the e-mail, or ask whoever runs this portal."
        raise refusal("This link cannot make a new account.", remedy) from None
    return user


def join(opened: Opened, user: User, *, new_password: str = "") -> None:
    """For someone who has signed in."""
    invitation = opened.invitation
    if user.email != invitation.email:
        raise refusal(f"This invitation is for {invitation.email}.", "Sign out, and open the link again.")
    if user.is_demo and not invitation.by.is_demo:
        raise refusal("Anyone can sign in to the demo's accounts.", "Ask for an invitation to your own address.")
    with _accepting(invitation, user):
        if must_renew_password(user, invitation):
            if not new_password or user.check_password(new_password):
                raise refusal("That is the password that you have now.", "Choose another.", field="password")
            renew_password(user, new_password, confirms=opened.came_by_mail)


def vouched_for(email: str, name: str) -> tuple[User, Invitation | None] | None:
    """The account at an address that the identity provider has verified. Only an invitation makes one, with no role."""
    with installation.writing(None):
        user = User.objects.filter(email=email).first()
        invitation = next((one for one in invitations.pending().filter(email=email) if one.is_usable), None)
        if user is None and invitation:
            user = person(email, name)
            trail.note(user, user, "account.created", f"{user.signature} made an account by single sign-on")
    return (user, invitation) if user and user.may_sign_in and not user.is_demo else None


def must_renew_password(user: User, invitation: Invitation) -> bool:
    return user.is_unconfirmed and is_new_to(user, invitation.body)


def is_new_to(user: User, body: Organization | Agency) -> bool:
    seats = body.regulators if isinstance(body, Agency) else body.memberships
    return not seats.filter(user=user).exists()


def renew_password(user: User, password: str, *, confirms: bool) -> None:
    """It ends every sign-in. An unconfirmed account also loses whatever else an earlier holder could have kept."""
    if user.is_unconfirmed:
        for kept in (Feed, Pin, Token):
            kept.objects.filter(user=user).delete()
    PasswordReset.objects.filter(user=user).delete()
    user.set_password(password)
    user.is_unconfirmed &= not confirms
    user.save()


def displaceable(opened: Opened) -> User | None:
    """The unconfirmed account at the address. Only the reader of the mailbox may learn of it."""
    if not opened.came_by_mail:
        return None
    return User.objects.filter(email=opened.invitation.email, is_unconfirmed=True).first()


@contextmanager
def _accepting(invitation: Invitation, user: User) -> Iterator[None]:
    """The body makes the account ready. All of it happens, or none."""
    # Closing an account writes to several chains. The installation's lock keeps two of those apart.
    with installation.writing(user), invitations.writing(invitation, user) as log:
        if not invitation.is_usable or not invitations.end(invitation):
            raise refusal("This invitation is no longer valid.", "If you have just accepted it, sign in.")
        yield
        log.add("invitation.accepted", f"{user.signature} accepted the invitation to {invitation.body}", invitation.id)
        if isinstance(body := invitation.body, Agency):
            installation.seat_regulator(user, body, by=invitation.by)
        else:
            _give_roles(invitation, body, user)


def _give_roles(invitation: Invitation, organization: Organization, user: User) -> None:
    """A role that they were given meanwhile is never lowered."""
    places: Sequence[Facility | None] = list(invitation.facilities.all()) or [None]
    for facility in places:
        role, may_sign = invitation.role, invitation.may_sign
        if held := organization.memberships.filter(user=user, facility=facility).first():
            role, may_sign = max(role, held.role, key=Role.values.index), may_sign or held.may_sign
        give_role(user, organization, role, may_sign=may_sign, facility=facility, by=invitation.by)


def _close_account(holder: User) -> None:
    """What it did stays its own, and none of its roles passes to the owner of the address."""
    summary = f"Closed the account of {holder.signature}, because the owner of the address disowned it"
    with installation.writing(None) as log:
        log.add("account.closed", summary, holder.id)
    for organization in sorted(set(holder.memberships.values_list("organization", flat=True))):
        with audit.writing_in(organization, None) as log:
            log.add("account.closed", summary, holder.id)
    holder.memberships.all().delete()
    Regulator.objects.filter(user=holder).delete()
    holder.email, holder.is_active = f"{holder.id.hex}@closed.invalid", False
    holder.set_unusable_password()
    holder.save()
