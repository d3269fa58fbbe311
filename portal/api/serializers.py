"""The API's shapes. Results, deviations and obligations have the fields of `airledger evaluate --json`."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from compliance.accounts.models import Facility
from compliance.assessments.models import Result
from compliance.assessments.queries import assessment_of, last_failure
from compliance.deviations.models import Deviation
from compliance.ledger import jobs
from compliance.monitoring.upload_states import unfinished_withdrawals, unread_uploads
from compliance.obligations.models import Obligation
from compliance.reports.models import Kind, Report
from compliance.reports.snapshot import is_complete


class OptionalText(serializers.CharField):
    """Stored empty, and shown as null."""

    def __init__(self) -> None:
        super().__init__(allow_null=True, read_only=True)

    def to_representation(self, value: str) -> Any:
        return value or None


class LocalTime(serializers.DateTimeField):
    """With the offset of the facility's clock."""

    def get_attribute(self, instance: Any) -> Any:
        instant = super().get_attribute(instance)
        return instant and instance.facility.clock.local(instant)

    def to_representation(self, value: datetime) -> str:
        return value.isoformat()


class FacilitySerializer(serializers.ModelSerializer[Facility]):
    organization = serializers.CharField(source="organization.slug")
    agency = serializers.CharField(source="agency.slug", allow_null=True)
    as_of = serializers.SerializerMethodField(help_text="When its results were last calculated.")
    busy = serializers.SerializerMethodField(help_text="Whether records are still being worked in.")
    failed = serializers.SerializerMethodField(help_text="Whether a failed job has left its results out of date.")

    class Meta:
        model = Facility
        fields = ("id", "slug", "name", "organization", "agency", "timezone", "as_of", "busy", "failed")

    def get_as_of(self, facility: Facility) -> datetime | None:
        assessment = assessment_of(facility)
        return facility.clock.local(assessment.as_of) if assessment else None

    def get_failed(self, facility: Facility) -> bool:
        is_stuck = unfinished_withdrawals(facility) and not self.get_busy(facility)
        return bool(last_failure(facility) or unread_uploads(facility) or is_stuck)

    def get_busy(self, facility: Facility) -> bool:
        return jobs.unfinished(facility).exists()


class VerdictSerializer(serializers.Serializer[dict[str, str]]):
    permit = serializers.CharField()
    condition = serializers.CharField()
    comparison = serializers.CharField()
    threshold = serializers.CharField()
    standing = serializers.CharField()


class ResultSerializer(serializers.ModelSerializer[Result]):
    source = OptionalText()  # type: ignore[assignment]
    missing = serializers.ListField(child=serializers.CharField())
    cautions = serializers.ListField(child=serializers.CharField())
    limits = VerdictSerializer(many=True)
    pack_sha256 = serializers.CharField(source="pack.sha256")

    class Meta:
        model = Result
        fields = (
            *("name", "source", "window", "period", "value", "unit", "complete"),
            *("ended", "missing", "cautions", "limits", "permit", "pack_sha256"),
        )


class ExcessSerializer(serializers.Serializer[dict[str, Any]]):
    name = serializers.CharField()
    value = serializers.CharField()
    unit = serializers.CharField()
    complete = serializers.BooleanField()
    working = serializers.CharField()


class DeviationSerializer(serializers.ModelSerializer[Deviation]):
    source = OptionalText()  # type: ignore[assignment]
    window = OptionalText()
    start = LocalTime()
    end = LocalTime()
    excess = ExcessSerializer(many=True)
    cause_class = OptionalText()
    obligation = serializers.UUIDField(source="obligation_id", allow_null=True, help_text="The deadline missed.")

    class Meta:
        model = Deviation
        fields = (
            *("id", "number", "status", "kind", "permit", "condition", "subject", "source", "window", "start", "end"),
            *("ongoing", "description", "found_by", "excess", "discovered_on", "needs_review", "dismissal"),
            *("cause_class", "cause", "corrective_action", "details", "excess_estimate", "obligation"),
            *("version", "label"),
        )


class ObligationSerializer(serializers.ModelSerializer[Obligation]):
    owner = serializers.CharField(source="owner.email", allow_null=True)

    class Meta:
        model = Obligation
        fields = (
            *("id", "status", "permit", "condition", "subject", "period", "date", "title", "met_on", "evidence"),
            *("opens", "binding", "origin", "met_by", "owner"),
        )


class ReportSerializer(serializers.ModelSerializer[Report]):
    facility = serializers.CharField(source="facility.slug")
    title = serializers.CharField(source="__str__")
    start = LocalTime()
    end = LocalTime()
    amends = serializers.UUIDField(source="amends_id", allow_null=True)
    certified_at = LocalTime(source="signed.entered_at", allow_null=True)
    certified_by = serializers.CharField(source="signed.signer", allow_null=True)
    complete = serializers.SerializerMethodField(help_text="False if it discloses that records are missing.")
    pdf_sha256 = serializers.CharField(source="pdf.sha256", allow_null=True)

    class Meta:
        model = Report
        fields: tuple[str, ...] = (
            *("id", "status", "facility", "kind", "title", "period", "year", "start", "end"),
            *("amends", "certified_at", "certified_by", "complete", "pdf_sha256"),
        )

    def get_complete(self, report: Report) -> bool | None:
        return is_complete(report.content) if report.content else None


class ResultFilter(serializers.Serializer[None]):
    name = serializers.CharField(required=False)
    window = serializers.CharField(required=False)
    period = serializers.CharField(required=False)


class ReportFilter(serializers.Serializer[None]):
    facility = serializers.CharField(required=False, help_text="Its slug.")
    kind = serializers.ChoiceField(Kind.choices, required=False)
    status = serializers.ChoiceField(Report.Status.choices, required=False)
