from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from compliance.monitoring.models import Confirmation, Upload
from compliance.monitoring.upload_states import STATUSES, status_of
from portal.api.fields import Body
from portal.api.serializers import LocalTime

LONGEST_REASON = 10_000


class TermsSerializer(serializers.Serializer[None]):
    conflicts = serializers.ChoiceField(
        Confirmation.Conflicts.choices,
        default=Confirmation.Conflicts.REFUSE,
        help_text="What happens where another value is on record for a reading's instant.",
    )
    supersedes = serializers.UUIDField(required=False, help_text="An upload to withdraw as this one is stored.")
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=LONGEST_REASON, help_text="Needed to supersede, replace or stop."
    )


class NewUploadSerializer(TermsSerializer):
    file = serializers.FileField()
    timezone = serializers.CharField(required=False, allow_blank=True)
    date_order = serializers.ChoiceField(("mdy", "dmy", "ymd"), required=False, allow_blank=True)
    decimal_mark = serializers.ChoiceField(("point", "comma"), required=False, allow_blank=True)


class ReadingSerializer(serializers.Serializer[None]):
    monitor = serializers.CharField(help_text="The id of a monitor or signal, or the name of a CEM's series.")
    time = serializers.DateTimeField()
    value = serializers.FloatField(allow_null=True, help_text="Null and logger codes like -9999 are invalid readings.")
    unit = serializers.CharField(required=False, help_text="If it is not the monitor's.")


class BatchSerializer(serializers.Serializer[None]):
    """For the schema. The reader checks a batch, so that its kept original means the same later."""

    readings = ReadingSerializer(many=True, allow_empty=False)


class NewWithdrawalSerializer(Body):
    reason = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_REASON)


class WithdrawalSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()
    entered_at = LocalTime()
    superseded_by = serializers.UUIDField(source="superseded_by_id", allow_null=True)
    counts = serializers.ListField(source="outcome.counts", child=serializers.DictField(), allow_null=True)
    notes = serializers.ListField(source="outcome.notes", child=serializers.CharField(), allow_null=True)


class UploadSerializer(serializers.ModelSerializer[Upload]):
    name = serializers.CharField(source="file.name")
    sha256 = serializers.CharField(source="file.sha256")
    size = serializers.IntegerField(source="file.size")
    entered_at = LocalTime()
    status = serializers.SerializerMethodField()
    counts = serializers.ListField(source="outcome.counts", child=serializers.DictField(), allow_null=True)
    notes = serializers.ListField(source="outcome.notes", child=serializers.CharField(), allow_null=True)
    problems = serializers.SerializerMethodField()
    supersedes = serializers.UUIDField(source="confirmation.supersedes_id", allow_null=True)
    withdrawal = WithdrawalSerializer(allow_null=True)

    class Meta:
        model = Upload
        fields = (
            *("id", "name", "sha256", "size", "entered_at", "status"),
            *("counts", "notes", "problems", "supersedes", "withdrawal"),
        )

    @extend_schema_field(serializers.ChoiceField(STATUSES))
    def get_status(self, upload: Upload) -> str:
        return status_of(upload)

    @extend_schema_field(serializers.ListField(child=serializers.DictField(), allow_null=True))
    def get_problems(self, upload: Upload) -> Any:
        if hasattr(upload, "outcome"):
            return upload.outcome.problems
        return upload.preview.understood["problems"] if status_of(upload) == "refused" else None
