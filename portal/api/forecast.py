"""The look ahead, one entry for each limit. docs/look-ahead.md says what each figure assumes."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import APIException
from rest_framework.generics import ListAPIView

from compliance.assessments.ahead import outlook_of
from portal.api.call import Call, must_be_known

Shape = serializers.Serializer[dict[str, Any]]


def _text(hint: str | None = None) -> Any:
    return serializers.CharField(help_text=hint)


def _optional(hint: str | None = None) -> Any:
    return serializers.CharField(help_text=hint, allow_null=True)


def _sentences() -> Any:
    return serializers.ListField(child=serializers.CharField())


class AllLimitsSerializer(Shape):
    amount = _text("The most of the item that keeps every limit. The other fields name the limit that binds.")
    name, source, window, condition = _text(), _optional(), _text(), _text()
    complete = serializers.BooleanField()


class UseSerializer(Shape):
    source, item, unit = _text(), _text(), _text()
    amount = _text("The most of the item that keeps this limit, if nothing else is used.")
    missing = _sentences()
    all_limits = AllLimitsSerializer()


class AllowanceSerializer(Shape):
    period = _text("A month, today, day or batch.")
    amount = _text("In the limit's unit, rounded down so that it keeps the limit.")
    assumption = _text()
    uses = UseSerializer(many=True)


class LeavingSerializer(Shape):
    month, value = _text(), _text()
    complete = serializers.BooleanField()
    gone_in = _text("The first month whose window no longer holds it.")


class ProjectedMonthSerializer(Shape):
    month, value, total, threshold = _text(), _optional("The month's own."), _optional("The window's."), _optional()
    over, complete = serializers.BooleanField(), serializers.BooleanField()


class ProjectionSerializer(Shape):
    basis = _text("last_3, last_12, last_year or plan.")
    assumption, first_over, missing = _text(), _optional(), _sentences()
    months = ProjectedMonthSerializer(many=True, help_text="Empty if there is nothing to project from.")


class ForecastSerializer(Shape):
    name, source, window, unit = _text(), _optional(), _text(), _text()
    permit, condition, comparison, threshold = _text(), _text(), _text(), _text()
    month = _text("The month in progress, or the later one in which the limit begins.")
    standing = _text("over, projected_over, incomplete, no_projection or within.")
    total, headroom = _optional("So far."), _optional("How much more keeps the limit this month, or today.")
    complete = serializers.BooleanField(help_text="If false, the headroom and all amounts are upper bounds.")
    missing, cautions, notes = _sentences(), _sentences(), _sentences()
    over_by, back_under = _optional(), _optional("The first month under the limit again, if nothing more is added.")
    drops_out = LeavingSerializer(allow_null=True)
    this_month, next_month = AllowanceSerializer(allow_null=True), AllowanceSerializer(allow_null=True)
    each = AllowanceSerializer(allow_null=True, help_text="What a limit on a day or a batch allows for one.")
    first_over, first_over_basis = _optional(), _optional()
    projections = ProjectionSerializer(many=True)


class ForecastFilter(serializers.Serializer[None]):
    name = serializers.CharField(required=False)
    window = serializers.CharField(required=False)


class NotWorkedOut(APIException):
    status_code = 503


@extend_schema(parameters=[ForecastFilter], tags=["Forecast"])
class ForecastList(Call, ListAPIView[Any]):
    """Worst first, as of the facility's last calculation."""

    serializer_class = ForecastSerializer
    queries = {"GET": ForecastFilter}

    def get_queryset(self) -> Any:
        outlook, wanted = outlook_of(self.facility), self.filters(ForecastFilter)
        # An empty list would read as "no limit is near".
        if outlook and outlook.failure:
            raise NotWorkedOut(f"The look ahead could not be worked out. {outlook.failure}")
        limits = outlook.limits if outlook else []
        for field, value in wanted.items():
            must_be_known(field, value, {limit[field] for limit in limits})
        return [limit for limit in limits if wanted.items() <= limit.items()]
