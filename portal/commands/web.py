from argparse import ArgumentParser, Namespace

from django.conf import settings

from portal.addresses import site_url
from portal.serving import LOOPBACK, address_of, listener_at, serve_pages
from portal.startup import prepare_one_of_several


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default=LOOPBACK, help=f"the address to listen on (default: {LOOPBACK})")
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")


def run(arguments: Namespace) -> None:
    listener = listener_at(arguments.host, arguments.port)
    prepare_one_of_several()
    settings.SITE_URL = site_url(address_of(listener))
    serve_pages(listener)
