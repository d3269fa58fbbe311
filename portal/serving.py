"""The web server, for `serve` and `web`."""

import os
import signal
import socket
import sys
from typing import NoReturn

from django.conf import settings
from waitress.server import create_server

from calculations.errors import refusal
from calculations.readers.limits import LARGEST_FILE
from portal.production import proxy_options

LOOPBACK = "127.0.0.1"
THREADS = 8


def listener_at(host: str, port: int) -> socket.socket:
    """Bound at once, so that a taken port is reported before any work. It listens only when the portal is ready."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError, TypeError):
        listener.close()
        if host == LOOPBACK:
            raise refusal(f"Port {port} is taken or not allowed.", "Choose another, like --port 8001.") from None
        message = f"Port {port} is taken or not allowed, or {host} is not an address of this machine."
        raise refusal(message, "Check --host and --port.") from None
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve_pages(listener: socket.socket) -> NoReturn:
    from portal.embedded import say
    from portal.wsgi import application

    # Twice the largest file, so that a file a little too large gets our message and not the server's.
    largest = 2 * LARGEST_FILE
    server = create_server(
        application, sockets=[listener], threads=THREADS, max_request_body_size=largest, **proxy_options()
    )
    say(f"AirLedger is ready at {address_of(listener)}/ (Ctrl+C stops it)", f"Data: {settings.HOME}", *_first_steps())
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    # A job that is cut off stays in the table, and runs again at the next start. Waiting for it could take minutes.
    sys.stdout.flush()
    os._exit(0)


def _first_steps() -> list[str]:
    from compliance.accounts.installation import awaits_first_run, has_administrator
    from portal.web.installation.first_run import CODE_FILE, first_run_link

    if awaits_first_run():
        link = first_run_link()
        if settings.PRODUCTION:
            # Many people can read a log.
            link = f"{link.partition('?')[0]} and give the code in {settings.HOME / CODE_FILE}"
        return [f"Nobody can sign in yet. To become the administrator, open {link}"]
    if not settings.DEMO and not has_administrator():
        return ["Nobody can create organizations in the portal yet. Run: airledger user EMAIL --administrator"]
    return []
