"""Celery's worker and scheduler as threads of the web process."""

from threading import Thread

from celery.beat import Scheduler, Service
from django.conf import settings
from django.utils import timezone

from compliance import pipeline
from compliance.ledger import jobs
from portal.tasks import app, wake_worker


def start() -> None:
    if not settings.REDIS_URL:
        # No other worker can exist, so a running job was cut off with the last process.
        jobs.release_leases(timezone.now() + jobs.LEASE)
    pipeline.queue_timed_assessments()
    worker = app.WorkController(
        pool_cls="solo", concurrency=1, without_gossip=True, without_mingle=True, without_heartbeat=True
    )
    Thread(target=worker.start, name="worker", daemon=True).start()
    Thread(target=Service(app, scheduler_cls=Scheduler).start, name="scheduler", daemon=True).start()
    wake_worker()
