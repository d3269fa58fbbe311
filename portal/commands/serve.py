import os
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace

from django.conf import settings
from waitress.server import create_server

from calculations.errors import refusal
from calculations.readers.limits import LARGEST_FILE
from portal.addresses import site_url
from portal.startup import prepare

LOOPBACK = "127.0.0.1"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="add made-up facilities, and let their accounts sign in")
    parser.add_argument("--port", type=int, default=8000, help="0 picks a free one (default: 8000)")


def run(arguments: Namespace) -> None:
    listener = _listener(arguments.port)
    prepare()
    from compliance.accounts.installation import awaits_first_run, has_administrator
    from compliance.demo.story import tell_once
    from portal import embedded
    from portal.web.installation.first_run import first_run_link
    from portal.wsgi import application

    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
    settings.DEMO, settings.SITE_URL = arguments.demo, site_url(address)
    if arguments.demo:
        tell_once()
    embedded.start()
    # Twice the largest file, so that a file a little too large gets our message and not the server's.
    server = create_server(application, sockets=[listener], threads=8, max_request_body_size=2 * LARGEST_FILE)
    lines = [f"AirLedger is ready at {address}/ (Ctrl+C stops it)", f"Data: {settings.HOME}"]
    if awaits_first_run():
        lines.append(f"Nobody can sign in yet. To become the administrator, open {first_run_link()}")
    elif not arguments.demo and not has_administrator():
        lines.append("Nobody can create organizations in the portal yet. Run: airledger user EMAIL --administrator")
    print("\n".join(lines), flush=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    # A job that is cut off stays in the table, and runs again at the next start. Waiting for it could take minutes.
    sys.stdout.flush()
    os._exit(0)


def _listener(port: int) -> socket.socket:
    """Bound at once, so that a taken port is reported before any work. It listens only when the portal is ready."""
    listener = socket.socket()
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((LOOPBACK, port))
    except (OSError, OverflowError):
        listener.close()
        raise refusal(f"Port {port} is taken or not allowed.", "Choose another, like --port 8001.") from None
    return listener
