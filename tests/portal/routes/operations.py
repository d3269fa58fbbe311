"""Readiness, and failed jobs."""

from compliance.ledger.models import Job

TABLE = """
GET  readyz                              200 200 200 200 200 200 200 200
GET  failed_jobs                         403 403 200 403 403 403 200 302
POST failed_job_retry:job                404 404 302 404 404 404 404 302
"""


def parts(world, scene):
    return {"job": Job.objects.filter(facility=world.facility).first().id}
