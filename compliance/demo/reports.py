"""The demo's reports, one at each stage."""

from compliance import pipeline
from compliance.accounts import second_factor
from compliance.accounts.models import Facility, SecondFactor, User
from compliance.demo.people import PASSWORD
from compliance.ledger.scoping import within
from compliance.reports.approval import approve
from compliance.reports.drafting import request_report
from compliance.reports.models import Certification, Kind, Report
from compliance.reports.signing import certify
from compliance.reviews.models import Remark
from compliance.reviews.queries import dealing_with
from compliance.reviews.services import CHECKLIST, keep_progress, note_opened, remark, submit


def ready_to_sign(facility: Facility, year: int, preparer: User, manager: User) -> Report:
    with within(facility):
        report = _built(request_report(facility, Kind.ANNUAL, str(year), by=preparer))
        approve(report, seen=report.digest, by=manager)
    return report


def submitted(facility: Facility, year: int, preparer: User, official: User) -> Certification:
    report = ready_to_sign(facility, year, preparer, official)
    proof = {"password": PASSWORD, "code": second_factor.next_code(official), "title": "Plant manager"}
    with within(facility):
        signed = certify(report, by=official, **proof, seen=report.digest, then=lambda one: submit(one, by=official))
    # The next signature need not wait for the next code.
    SecondFactor.objects.filter(user=official).update(last_step=0)
    return signed


def accept(certification: Certification, regulator: User) -> None:
    submission = certification.submission
    with dealing_with(submission.agency_id):
        note_opened(submission, regulator)
        keep_progress(submission, regulator, list(CHECKLIST), seen=submission.review.version, by=regulator)
        remark(submission, Remark.Kind.ACCEPTANCE, "", by=regulator, key="demo")


def _built(report: Report) -> Report:
    pipeline.work(report.facility)
    report.refresh_from_db()
    return report
