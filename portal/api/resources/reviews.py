"""A regulator's review of the reports that were submitted to the agency."""

from typing import Any

from rest_framework import serializers

from compliance.reviews import services
from compliance.reviews.models import Remark, Review, Submission
from compliance.reviews.queries import regulators_of, remarks_on, submissions
from portal.api import fields as f
from portal.api.call import Call, Given, must_be_known
from portal.api.filters import by_choice, by_name
from portal.api.resource import Resource
from portal.api.shapes import Derived, email, words
from portal.web.reports.document import document_of

Kind = Remark.Kind


class RemarkSerializer(serializers.Serializer[Remark]):
    id = serializers.UUIDField()
    kind, section, text = words(), words(), words()
    by = email("by")
    at = serializers.DateTimeField()


class ReviewSerializer(serializers.Serializer[Submission]):
    id = serializers.UUIDField(source="certification.report_id", help_text="That of the report.")
    version = serializers.IntegerField(source="review.version")
    status = f.one_of(Review.State.values, source="review.state")
    title = words("certification.report")
    facility, agency = words("certification.facility.slug"), words("agency.slug")
    submitted_at = serializers.DateTimeField()
    assignee = email("review.assignee")
    checked = serializers.ListField(source="review.checked", child=words())
    flags = Derived(child=words(), help_text="What may need a look.")
    remarks = Derived(child=RemarkSerializer())

    def get_flags(self, submission: Submission) -> list[str]:
        return [text for _, text in submission.review.flags]

    def get_remarks(self, submission: Submission) -> Any:
        return remarks_on(submission)


def _opened(call: Call) -> Submission | None:
    found = submissions().filter(certification__report=call.kwargs["id"])
    if submission := found.first():
        services.note_opened(submission, call.user)
    return found.first()


reviews = Resource(
    "reviews",
    "review",
    "For a regulator: each report that was submitted to the agency, latest first.",
    ReviewSerializer,
    lambda call: submissions(),
    {
        "status": by_choice(Review.State.values, "review__state"),
        "facility": by_name(lookup="certification__facility__slug"),
    },
    under="",
    find=_opened,
)
PROGRESS = f.body(
    "ReviewChange",
    version=f.version(),
    assignee=f.text("An e-mail address.", allow_null=True),
    checked=f.several(f.one_of(dict(services.CHECKLIST)), "The items of the checklist that are done."),
)


@reviews.action(PROGRESS)
def change(call: Call, submission: Submission, given: Given) -> None:
    """Saves who has it, and the checklist."""
    assignee = given["assignee"] and call.person(given, "assignee", regulators_of(submission.agency))
    checked = list(dict.fromkeys(given["checked"]))
    services.keep_progress(submission, assignee, checked, seen=given["version"], by=call.user)


REMARK = f.body(
    "NewRemark",
    kind=f.one_of(
        (Kind.COMMENT.value, Kind.NOTE.value, Kind.QUESTION.value, Kind.ACCEPTANCE.value),
        "A note is private. A question returns the report, and an acceptance accepts it.",
    ),
    text=f.optional_prose(),
    section=f.optional("The id of the report's section that it is about."),
)


@reviews.action(REMARK)
def remark(call: Call, submission: Submission, given: Given) -> None:
    """The facility sees all but a note, at once."""
    if given["section"]:
        sections = document_of(submission.certification.report)["sections"]
        must_be_known("section", given["section"], [section.id for section in sections])
    services.remark(submission, given.pop("kind"), **given, by=call.user, key=call.key)
