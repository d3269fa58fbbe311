"""Celery's part: it wakes workers and keeps time. What there is to do stands in the job table."""

import logging
import os
from datetime import timedelta

from celery import Celery
from django.db import connections
from kombu.exceptions import OperationalError
from redis import RedisError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
logger = logging.getLogger(__name__)

# A frozen Redis must not hold up a page. The sweep finds the job anyway.
_QUICKLY = {"max_retries": 0, "socket_timeout": 0.3, "socket_connect_timeout": 0.3}

app = Celery("airledger", broker=os.environ.get("REDIS_URL") or "memory://localhost")
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={} if os.environ.get("REDIS_URL") else {"polling_interval": 0.1},
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    beat_schedule={
        "sweep": {"task": "airledger.work", "schedule": timedelta(seconds=10), "options": {"expires": 10}},
        "mail": {"task": "airledger.send_mail", "schedule": timedelta(seconds=5), "options": {"expires": 60}},
        "timer": {"task": "airledger.assess_on_time", "schedule": timedelta(minutes=5), "options": {"expires": 300}},
    },
)


@app.task(name="airledger.work")
def work() -> None:
    # Celery imports this module before Django is set up.
    from compliance import pipeline

    try:
        pipeline.work()
    finally:
        connections.close_all()


@app.task(name="airledger.send_mail")
def send_mail() -> None:
    from compliance import pipeline

    try:
        pipeline.send_mail()
    finally:
        connections.close_all()


@app.task(name="airledger.assess_on_time")
def assess_on_time() -> None:
    from compliance import pipeline

    try:
        pipeline.queue_timed_assessments()
    finally:
        connections.close_all()


def wake_worker() -> None:
    try:
        with app.connection_for_write(transport_options=_QUICKLY) as connection:
            app.send_task(work.name, connection=connection, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError):
        logger.warning("The broker did not answer. The job will run when it is back.")
