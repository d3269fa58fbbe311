"""The demo's reports, one at each stage."""

from compliance import pipeline
from compliance.accounts import second_factor
from compliance.accounts.models import Facility, SecondFactor, User
from compliance.demo.people import PASSWORD
from compliance.deviations.queries import unexplained
from compliance.deviations.services import explain
from compliance.ledger.scoping import within
from compliance.reports.approval import approve
from compliance.reports.drafting import disclose, request_report
from compliance.reports.models import Certification, Kind, Report
from compliance.reports.signing import certify
from compliance.reviews.models import Remark
from compliance.reviews.queries import dealing_with
from compliance.reviews.services import CHECKLIST, keep_progress, note_opened, remark, submit

_MADE_UP = "Made up for the demo."


def ready_to_sign(facility: Facility, year: int, preparer: User, manager: User) -> Report:
    with within(facility):
        account = {"cause_class": "process", "cause": _MADE_UP, "corrective_action": _MADE_UP}
        for deviation in unexplained(facility).filter(start__lt=facility.clock.year(year).end):
            explain([(deviation, deviation.version)], account, by=manager)
        report = _built(request_report(facility, Kind.ANNUAL, str(year), by=preparer))
        if gaps := [gap["text"] for gap in report.snapshot["gaps"] if not gap["explanation"]]:
            disclose(report, gaps, _MADE_UP, by=preparer, key=f"demo {year}")
            _built(report)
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
