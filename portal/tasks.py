"""Celery's part: it wakes workers and keeps time. What there is to do stands in the job table."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache
from queue import Full, Queue
from threading import Event, Lock, Thread

from celery import Celery
from django import db
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from compliance.ledger.locks import exclusively

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
logger = logging.getLogger(__name__)

REDIS_URL = os.environ.get("REDIS_URL", "")
MOST_WAKINGS_WAITING = 16
_QUICKLY = {"max_retries": 0, "socket_timeout": 2, "socket_connect_timeout": 2}
# Without these, a connection to a machine that lost its power would be waited on for good.
_PATIENTLY = {"socket_timeout": 30, "socket_connect_timeout": 10, "socket_keepalive": True}

app = Celery("airledger", broker=REDIS_URL or "memory://localhost")
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options=_PATIENTLY if REDIS_URL else {"polling_interval": 0.1},
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    beat_schedule={
        "sweep": {"task": "airledger.work", "schedule": timedelta(seconds=5), "options": {"expires": 10}},
        "mail": {"task": "airledger.send_mail", "schedule": timedelta(seconds=5), "options": {"expires": 60}},
        "timer": {"task": "airledger.assess_on_time", "schedule": timedelta(minutes=5), "options": {"expires": 300}},
    },
)
# A worker that is asked to stop sets the one, and waits for the other.
stopping, busy = Event(), Lock()


@contextmanager
def _turn() -> Iterator[None]:
    with busy:
        try:
            yield
        except (db.OperationalError, db.InterfaceError) as error:
            logger.warning("The database did not answer, so the work waits: %s", error)
        finally:
            db.connections.close_all()


@app.task(name="airledger.work")
def work() -> None:
    # Celery imports this module before Django is set up.
    from compliance import pipeline

    with _turn():
        pipeline.work(until=stopping.is_set)


@app.task(name="airledger.send_mail")
def send_mail() -> None:
    from compliance import pipeline

    with _turn():
        pipeline.send_mail()


@app.task(name="airledger.assess_on_time")
def assess_on_time() -> None:
    from compliance import pipeline

    with _turn(), exclusively("timer"):
        pipeline.queue_timed_assessments()


def wake_worker() -> None:
    """No page waits for Redis, nor for its name to be looked up. The sweep finds the job anyway."""
    if not REDIS_URL:
        _send_waking()
        return
    with suppress(Full):
        _wakings(os.getpid()).put_nowait(None)


def broker_answers() -> bool:
    if not REDIS_URL:
        return True
    try:
        with Redis.from_url(REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=None) as broker:
            return bool(broker.ping())
    except (RedisError, OSError):
        return False


@cache
def _wakings(process: int) -> Queue[None]:
    """One for each process, since a thread does not survive a fork."""
    waiting: Queue[None] = Queue(MOST_WAKINGS_WAITING)

    def send_each() -> None:
        while True:
            waiting.get()
            _send_waking()

    Thread(target=send_each, name="waker", daemon=True).start()
    return waiting


def _send_waking() -> None:
    try:
        with app.connection_for_write(transport_options=_QUICKLY) as connection:
            app.send_task(work.name, connection=connection, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError):
        logger.warning("The broker did not answer. The job will run when it is back.")
