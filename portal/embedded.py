"""Celery's worker and scheduler as threads: of the web process, or each of a process of its own."""

import logging
import os
import signal
import time
from collections.abc import Callable
from threading import Thread
from typing import Any, NoReturn

from celery.beat import Scheduler, Service
from django.conf import settings

from compliance.ledger import jobs
from portal import tasks
from portal.tasks import app

logger = logging.getLogger(__name__)


def start() -> None:
    if not settings.REDIS_URL:
        # No other worker can exist, so a running job was cut off with the last process.
        jobs.release_all()
    start_worker()
    start_scheduler()


def start_worker() -> None:
    options: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    if settings.REDIS_URL:
        # A busy worker keeps no message that an idle one could act on.
        options["prefetch_multiplier"] = 1
    _start_thread("worker", app.WorkController(pool_cls="solo", concurrency=1, **options).start)
    tasks.wake_worker()


def start_scheduler() -> None:
    # Its first round would come only after five minutes.
    tasks.assess_on_time.run()
    _start_thread("scheduler", Service(app, scheduler_cls=Scheduler).start)


def run_until_stopped(name: str) -> NoReturn:
    """On Ctrl+C or SIGTERM, the job in hand is finished and no other is begun."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: tasks.stopping.set())
    say(f"The {name} is ready.")
    # Waiting on the event would hold a lock that the signal's handler needs.
    while not tasks.stopping.is_set():
        time.sleep(0.2)
    with tasks.busy:
        os._exit(0)


def say(*lines: str) -> None:
    if settings.PRODUCTION:
        logger.info(" ".join(lines))
    else:
        print(*lines, sep="\n", flush=True)


def _start_thread(name: str, run: Callable[[], object]) -> None:
    def run_or_exit() -> None:
        """A process that lived on without it would look well, and do nothing."""
        try:
            run()
        finally:
            logger.critical("The %s has stopped, so this process ends.", name, exc_info=True)
            os._exit(1)

    Thread(target=run_or_exit, name=name, daemon=True).start()
