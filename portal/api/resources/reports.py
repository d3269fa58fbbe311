"""A facility's reports, from the request to the filing. Signing and repudiating are done only in person."""

from typing import Any

from calculations.errors import refusal
from compliance.ledger.base import StaleEditError
from compliance.reports import approval, drafting, filing
from compliance.reports.models import Certification, Filing, Kind, Report
from compliance.reports.periods import reportable_spans
from compliance.reports.queries import filings_of, reports_of
from compliance.reports.readiness import obstacles
from compliance.reviews import services
from compliance.reviews.queries import remarks_for_facility
from compliance.tracking import follow_up
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known
from portal.api.filters import by_choice, by_id, by_name
from portal.api.resource import Resource
from portal.api.resources.reviews import RemarkSerializer
from portal.api.serializers import ReportSerializer
from portal.api.shapes import Derived, entered, link, plain, shown, words


class OwnReportSerializer(ReportSerializer):
    digest = words(help_text="Of the draft as it now is.")
    gaps = Derived(child=plain("Gap", text=words(), explanation=words())(), help_text="Records that are missing.")
    obstacles = Derived(child=plain("Obstacle", kind=words(), text=words())(), help_text="What prevents approval.")
    correspondence = Derived(child=RemarkSerializer(), help_text="What the agency said, and the answers.")

    class Meta:
        model = Report
        fields = (*ReportSerializer.Meta.fields, "remarks", "digest", "gaps", "obstacles", "correspondence")

    def get_gaps(self, report: Report) -> Any:
        return (report.content or {}).get("gaps", [])

    def get_obstacles(self, report: Report) -> Any:
        return obstacles(report) if report.is_drafted else []

    def get_correspondence(self, report: Report) -> Any:
        submission = getattr(report.signed, "submission", None)
        return remarks_for_facility(submission) if submission else []


reports = Resource(
    "facility_reports",
    "facility_report",
    "The facility's reports, with what is needed to prepare them. The PDF is at /api/v1/reports/{id}/pdf/.",
    OwnReportSerializer,
    lambda call: reports_of(call.facility),
    {
        "kind": by_choice(Kind.values),
        "status": by_choice(Report.Status.values),
        "period": by_name(lambda call: (period for kind in Kind for period in reportable_spans(call.plant, kind))),
    },
    segment="reports",
)
FILING = shown(
    "Filing", Filing, "method filed_on recipient reference", report=link("certification.report_id"), **entered()
)
filings = Resource(
    "filings",
    "filing",
    "How and when signed reports reached the agency.",
    FILING,
    lambda call: filings_of(call.facility),
    {"report": by_id("certification__report")},
)


@reports.create(f.body("NewReport", kind=f.one_of(Kind.values), period=f.text("Like 2025, 2025-H1 or 2025-Q1.")))
def add(call: Call, given: Given) -> Report:
    """Its status is `building` until the draft is ready."""
    if given["kind"] == Kind.BELOW_THRESHOLDS and not any(pack.screens.inventory for pack in call.plant.packs):
        raise refusal("The facility's permits set no thresholds.", "Draft the inventory.", field="kind")
    must_be_known("period", given["period"], reportable_spans(call.plant, given["kind"]))
    return drafting.request_report(call.facility, given["kind"], given["period"], by=call.user)


@reports.action(f.body("Rebuilding", remarks=f.kept("Printed at its head. An amendment needs them.")), makes=reports)
def rebuild(call: Call, report: Report, given: Given) -> Report:
    """Builds a draft anew, or the amendment of a signed report."""
    if hasattr(report, "amended_by"):
        raise refusal("This report has an amendment.", f"Rebuild that one, {report.amended_by.id}.")
    if report.signed and not given.get("remarks"):
        raise refusal("A signed report is amended.", "Say why.", field="remarks")
    return drafting.rebuild(report, by=call.user, remarks=given.get("remarks"))


DISCLOSURE = f.body(
    "Disclosure",
    gaps=f.several(f.prose(trim_whitespace=False), "The `text` of each.", allow_empty=False),
    explanation=f.prose("Why they cannot be filled. The report prints it beside each."),
)


@reports.action(DISCLOSURE)
def disclose(call: Call, report: Report, given: Given) -> None:
    """Explains gaps in a draft, and rebuilds it."""
    known = [] if report.signed else [gap["text"] for gap in report.snapshot.get("gaps", [])]
    if any(gap not in known for gap in given["gaps"]):
        raise refusal("The draft has no such gap.", "Give the text of each as the report lists it.", field="gaps")
    drafting.disclose(report, list(dict.fromkeys(given["gaps"])), given["explanation"], by=call.user, key=call.key)


DECISION = f.body(
    "Decision", digest=f.text("That of the draft which you read."), comment=f.optional_prose("Needed to send it back.")
)


def _decision(call: Call, report: Report, given: Given) -> Given:
    if given["digest"] != report.digest:
        raise StaleEditError("this draft")
    return {"seen": given["digest"], "comment": given["comment"], "by": call.user}


@reports.action(DECISION, managers="approve or return a report")
def approve(call: Call, report: Report, given: Given) -> None:
    """A responsible official can then sign it in the portal."""
    approval.approve(report, **_decision(call, report, given))


@reports.action(DECISION, managers="approve or return a report")
def send_back(call: Call, report: Report, given: Given) -> None:
    """Returns it to whoever prepared it."""
    approval.send_back(report, **_decision(call, report, given))


@reports.action(managers="discard a draft", removes=True)
def discard(call: Call, report: Report, given: Given) -> None:
    """For a draft. It can be built again at any time."""
    drafting.discard(report, by=call.user)


def _signed(report: Report) -> Certification:
    if signed := report.signed:
        return signed
    raise refusal("This report is not signed.", "A responsible official signs it in the portal.")


@reports.action(managers="submit a report")
def submit(call: Call, report: Report, given: Given) -> None:
    """The linked agency can open the signed report at once. This cannot be undone."""
    services.submit(_signed(report), by=call.user)
    follow_up(call.facility)


FILED = f.body(
    "NewFiling",
    recipient=f.text(),
    method=f.one_of(Filing.Method.values[1:]),
    filed_on=f.Day(),
    reference=f.optional("A confirmation or tracking number."),
)


@reports.action(FILED, managers="record a filing", makes=filings)
def record_filing(call: Call, report: Report, given: Given) -> Filing:
    """For a signed report that you filed yourself."""
    filing.record_filing(_signed(report), **given, by=call.user, key=call.key)
    follow_up(call.facility)
    return filings_of(call.facility).filter(certification__report=report).latest("entered_at")


@reports.action(f.body("Reply", text=f.prose()), managers="answer the agency")
def answer(call: Call, report: Report, given: Given) -> None:
    """The agency sees it at once."""
    if not (submission := getattr(_signed(report), "submission", None)):
        raise refusal("This report is not with the agency.", "Submit it first.")
    services.answer(submission, given["text"], by=call.user, key=call.key)


@filings.action(f.REASON, managers="take back a filing", removes=True)
def take_back(call: Call, found: Filing, given: Given) -> None:
    """Its deadline is then open again."""
    filing.take_back_filing(found, given["reason"], by=call.user)
    follow_up(call.facility)
