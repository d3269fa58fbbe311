from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView, RetrieveAPIView, get_object_or_404
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

from calculations.errors import quoted, refusal, suggestion
from compliance.accounts.models import Facility
from compliance.assessments.models import Result
from compliance.assessments.queries import results_of
from compliance.deviations.models import FOUND, KINDS, Deviation
from compliance.deviations.queries import deviations_of
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of
from compliance.reports.models import Report
from compliance.reports.queries import reports_of
from compliance.reviews.queries import submissions
from compliance.reviews.services import note_opened
from portal.api import serializers
from portal.api.scoped import Scoped
from portal.downloads import pdf_response


def must_be_known(field: str, value: str, known: set[str]) -> None:
    """An empty list for a mistyped filter would read as "nothing is wrong"."""
    if value not in known:
        raise refusal(f"There is no {field} {quoted(value)} here.", suggestion(value, sorted(known)), field=field)


class FacilityList(Scoped, ListAPIView[Any]):
    serializer_class = serializers.FacilitySerializer

    def get_queryset(self) -> Any:
        return self.access.facilities


class FacilityDetail(Scoped, RetrieveAPIView[Any]):
    serializer_class = serializers.FacilitySerializer

    def get_object(self) -> Facility:
        return self.facility


@extend_schema(parameters=[serializers.ResultFilter])
class ResultList(Scoped, ListAPIView[Any]):
    serializer_class = serializers.ResultSerializer

    def get_queryset(self) -> QuerySet[Result]:
        results, wanted = results_of(self.facility), self.filters(serializers.ResultFilter)
        for name in {"name", "window"} & wanted.keys():
            must_be_known(name, wanted[name], set(results.order_by().values_list(name, flat=True).distinct()))
        return results.filter(**wanted).prefetch_related("pack")


@extend_schema(parameters=[serializers.DeviationFilter])
class DeviationList(Scoped, ListAPIView[Any]):
    """Those that the records no longer show are listed only when asked for by status."""

    serializer_class = serializers.DeviationSerializer

    def get_queryset(self) -> QuerySet[Deviation]:
        wanted = self.filters(serializers.DeviationFilter)
        if "kind" in wanted:
            must_be_known(
                "kind", wanted["kind"], {*KINDS, *deviations_of(self.facility).values_list("kind", flat=True)}
            )
        deviations = deviations_of(self.facility).filter(**wanted).order_by("start", "number")
        return deviations if "status" in wanted else deviations.filter(status__in=FOUND)


@extend_schema(parameters=[serializers.ObligationFilter])
class ObligationList(Scoped, ListAPIView[Any]):
    """Those that have lapsed, or are due only if a deviation is confirmed, are listed only when asked for by status."""

    serializer_class = serializers.ObligationSerializer

    def get_queryset(self) -> QuerySet[Obligation]:
        obligations, wanted = obligations_of(self.facility), self.filters(serializers.ObligationFilter)
        if "condition" in wanted:
            must_be_known("condition", wanted["condition"], set(obligations.values_list("condition", flat=True)))
        unlisted = () if "status" in wanted else (Obligation.Status.LAPSED, Obligation.Status.IF_CONFIRMED)
        return obligations.filter(**wanted).exclude(status__in=unlisted)


class ReportList(Scoped, ListAPIView[Any]):
    """Those of the person's facilities, and for a regulator those submitted to the agency."""

    serializer_class = serializers.ReportSerializer

    def get_queryset(self) -> Any:
        submitted = [submission.certification.report for submission in submissions()]
        return list(dict.fromkeys([*reports_of(*self.access.facilities), *submitted]))


class ReportDetail(Scoped, RetrieveAPIView[Any]):
    serializer_class = serializers.ReportSerializer

    def get_object(self) -> Report:
        if own := reports_of(*self.access.facilities).filter(id=self.kwargs["id"]).first():
            return own
        submission = get_object_or_404(submissions(), certification__report=self.kwargs["id"])
        note_opened(submission, self.access.user)
        return submission.certification.report


class WhateverIsAccepted(DefaultContentNegotiation):
    """A client that asks for application/pdf still gets an error as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ReportPdf(ReportDetail):
    content_negotiation_class = WhateverIsAccepted

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:  # type: ignore[override]
        if pdf := self.get_object().pdf:
            return pdf_response(pdf)
        raise NotFound("The report is still being built.")
