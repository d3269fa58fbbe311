import secrets
from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from django.db import transaction

from calculations.errors import quoted, refusal
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("email")
    parser.add_argument("--name")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--org", metavar="SLUG", help="give a role in this organization; it is created if new")
    where.add_argument("--agency", metavar="SLUG", help="make them a regulator of this agency; it is created if new")
    parser.add_argument("--role", choices=("staff", "manager", "admin"), help="needed with --org")
    parser.add_argument("--facility", metavar="SLUG", help="give the role for this facility alone")
    parser.add_argument("--may-sign", action="store_true", help="let them sign reports")
    parser.add_argument(
        "--administrator",
        action=BooleanOptionalAction,
        help="let them create organizations and agencies in the portal, or end that",
    )
    parser.add_argument("--reset-code", action="store_true", help="remove their authenticator app, if it is lost")
    parser.add_argument("--new-password", action="store_true", help="print a new password, as for a new person")
    parser.add_argument(
        "--archive",
        action=BooleanOptionalAction,
        help="end all their roles and close the account, or open it again; their name stays on what they did",
    )


def run(arguments: Namespace) -> None:
    if bool(arguments.org) != bool(arguments.role) or (
        not arguments.org and (arguments.facility or arguments.may_sign)
    ):
        raise refusal("A role needs both --org and --role.", "Give both, like --org acme --role staff.")
    prepare()
    from compliance.accounts import archiving, installation, second_factor, trail
    from compliance.accounts.models import Agency, Organization, User
    from compliance.accounts.services import body_named, give_role, person
    from compliance.joining import is_new_to, renew_password

    gives = arguments.org or arguments.agency or arguments.administrator
    if arguments.archive and (gives or arguments.new_password):
        raise refusal("An archived account has no role and no password.", "Give --archive alone.")
    if not (gives or User.objects.filter(email=arguments.email.strip().lower()).exists()):
        raise refusal(
            f"Nobody has the address {quoted(arguments.email)}.", "Add --org and --role, --agency or --administrator."
        )
    with transaction.atomic():
        user, password = person(arguments.email, arguments.name or ""), None
        if user.is_demo:
            raise refusal(f"{user.email} is one of the demo's accounts.", "Use another address.")
        if arguments.archive:
            archiving.archive(user)
        elif arguments.archive is False:
            archiving.bring_back(user)
        elif not user.is_active:
            raise refusal(f"{user.email} is archived.", "Add --no-archive to bring them back.")
        agency = body_named(Agency, arguments.agency) if arguments.agency else None
        organization = body_named(Organization, arguments.org) if arguments.org else None
        body = organization or agency
        reaches_further = arguments.administrator or (body and is_new_to(user, body))
        if user.is_unconfirmed and reaches_further and not arguments.new_password:
            message = f"Whoever invited {user.email} could have chosen that account's password."
            raise refusal(message, "Add --new-password, and give the new one to the owner of the address.")
        if agency:
            installation.seat_regulator(user, agency, by=None)
        if organization:
            facility = organization.facilities.filter(slug=arguments.facility).first()
            if arguments.facility and facility is None:
                raise refusal(
                    f"{organization} has no facility {quoted(arguments.facility)}.", "Give the slug in its URL."
                )
            give_role(user, organization, arguments.role, may_sign=arguments.may_sign, facility=facility)
        if arguments.administrator is not None:
            installation.set_administrator(user, arguments.administrator)
        if arguments.reset_code:
            second_factor.reset(user)
        # Someone who has signed in without a password uses single sign-on, and needs none.
        lacks_one = not user.has_usable_password() and (user.last_login is None or arguments.archive is False)
        if user.is_active and (arguments.new_password or lacks_one):
            renew_password(user, password := secrets.token_urlsafe(15), confirms=True)
            if arguments.new_password:
                trail.note(user, None, "password.reset", f"Gave {user.signature} a new password")
    print(f"Password for {user.email}: {password}" if password else f"Updated {user.email}.")
