from argparse import ArgumentParser, Namespace

from django.conf import settings

from calculations.errors import refusal
from portal import production
from portal.addresses import site_url
from portal.serving import LOOPBACK, address_of, listener_at, serve_pages
from portal.startup import prepare, refuse_demo_accounts


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="add made-up facilities, and let their accounts sign in")
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")


def run(arguments: Namespace) -> None:
    if arguments.demo and production.is_on():
        message = "The demo's password is public, so it cannot run in production."
        raise refusal(message, "Leave it out, or unset AIRLEDGER_PRODUCTION.", field="--demo")
    listener = listener_at(LOOPBACK, arguments.port)
    prepare()
    refuse_demo_accounts()
    from compliance.demo.story import tell_once
    from portal import embedded

    settings.DEMO, settings.SITE_URL = arguments.demo, site_url(address_of(listener))
    if arguments.demo:
        tell_once()
    embedded.start()
    serve_pages(listener)
