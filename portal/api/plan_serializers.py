from typing import Any

from rest_framework import serializers

from compliance.monitoring.models import Inspection
from compliance.plans.filling import PASS
from compliance.plans.models import Plan
from portal.api.serializers import LocalTime, OptionalText


def _digits(**options: Any) -> serializers.CharField:
    return serializers.CharField(allow_null=True, **options)


class ItemSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    text = serializers.CharField()
    optional = serializers.BooleanField()
    is_number = serializers.BooleanField()
    unit = OptionalText()
    min, max = _digits(), _digits()
    monitor = OptionalText()


class RoutineSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    kind = serializers.CharField()
    title = serializers.CharField()
    every = serializers.CharField(source="interval")
    manufacturers = OptionalText()
    reason = OptionalText()
    last_done = serializers.DateField(allow_null=True)
    only_when_running = serializers.BooleanField()
    monitor = OptionalText()
    tolerance = _digits()
    items = ItemSerializer(many=True)


class PlanSerializer(serializers.ModelSerializer[Plan]):
    approved_by = serializers.CharField(source="approved.entered_by.email", allow_null=True)
    effective_on = serializers.DateField(source="approved.effective_on", allow_null=True)
    review_on = serializers.DateField(source="approved.review_on", allow_null=True)
    sections = serializers.DictField(source="content.texts", child=serializers.CharField())
    routines = RoutineSerializer(source="content.routines", many=True)

    class Meta:
        model = Plan
        fields = (
            "id",
            "version",
            "equipment",
            "number",
            "status",
            "approved_by",
            "effective_on",
            "review_on",
            "ended_on",
            "sections",
            "routines",
        )


class LineSerializer(serializers.Serializer[Any]):
    item = ItemSerializer()
    value = serializers.CharField(
        source="answer.value", help_text="pass, fail, na, a number as it was typed, or empty."
    )
    note = serializers.CharField(source="answer.note")
    looked_again = serializers.BooleanField(source="answer.looked_again")
    failed = serializers.BooleanField(source="has_failed")


class InspectionSerializer(serializers.ModelSerializer[Inspection]):
    time = LocalTime()
    entered_at = LocalTime()
    outcome = serializers.SerializerMethodField(help_text="pass, fail, or not_checked if every item was skipped.")
    corrects = serializers.UUIDField(source="supersedes_id", allow_null=True)
    title = serializers.CharField(source="checklist.sheet.title", allow_null=True)
    kind = serializers.CharField(source="checklist.sheet.kind", allow_null=True)
    late = serializers.BooleanField(source="checklist.is_late", allow_null=True)
    lines = LineSerializer(source="checklist.lines", many=True, allow_null=True)

    class Meta:
        model = Inspection
        fields = (
            "id",
            "equipment",
            "time",
            "outcome",
            "inspector",
            "notes",
            "entered_at",
            "corrects",
            "title",
            "kind",
            "late",
            "lines",
        )

    def get_outcome(self, inspection: Inspection) -> str:
        checklist = getattr(inspection, "checklist", None)
        return (
            "not_checked" if checklist and not checklist.counts and inspection.outcome == PASS else inspection.outcome
        )
