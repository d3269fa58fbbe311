import sys
from argparse import ArgumentParser, Namespace

from django.db import transaction

from calculations.errors import quoted, refusal
from portal.startup import prepare


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("email")
    parser.add_argument("--org", metavar="SLUG", help="limit it to this organization; a new person becomes its manager")
    parser.add_argument("--facility", metavar="SLUG", help="limit it to this facility")
    parser.add_argument("--name", default="Command line", help="what it is for, as the portal lists it")
    parser.add_argument("--read-only", action="store_true", help="let it read, but not write")
    parser.add_argument("--days", type=int, default=365, help="how long it lasts (default: %(default)s)")


def run(arguments: Namespace) -> None:
    prepare()
    from compliance.accounts.access import Access
    from compliance.accounts.models import Organization, Role, User
    from compliance.accounts.services import body_named, give_role, person
    from compliance.accounts.tokens import issue_token

    with transaction.atomic():
        user = User.objects.filter(email=arguments.email.strip().lower()).first()
        organization = body_named(Organization, arguments.org) if arguments.org else None
        if user is None and organization is None:
            raise refusal(f"Nobody has the address {quoted(arguments.email)}.", "Add --org SLUG to create the account.")
        if user is None:
            assert organization
            user = give_role(person(arguments.email), organization, Role.MANAGER).user
            print(f"Made {user.email} a manager of {organization.slug}.", file=sys.stderr)
        if not user.is_active:
            raise refusal(f"{user.email} is archived.", f"Bring them back: airledger user {user.email} --no-archive")
        if organization and not Access(user, organization).memberships:
            remedy = f"Give one first: airledger user {user.email} --org {organization.slug} --role staff"
            raise refusal(f"{user.email} has no role in {organization.slug}.", remedy)
        grant = Access(user, organization).grants.get(arguments.facility)
        if arguments.facility is not None and grant is None:
            message = f"{user.email} has no role at a facility {quoted(arguments.facility)}."
            raise refusal(message, "Give the slug in its URL.")
        terms = {"name": arguments.name, "is_read_only": arguments.read_only, "days": arguments.days}
        secret = issue_token(user, organization, facility=grant.facility if grant else None, **terms)
    print(secret)
