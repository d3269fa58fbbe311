from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView, RetrieveAPIView, get_object_or_404
from rest_framework.request import Request

from compliance.assessments.models import Result
from compliance.assessments.queries import results_of
from compliance.reports.models import Report
from compliance.reports.queries import reports_of
from compliance.reviews.queries import submissions
from compliance.reviews.services import note_opened
from portal.api import serializers
from portal.api.call import Call, must_be_known
from portal.downloads import pdf_response


@extend_schema(parameters=[serializers.ResultFilter], tags=["Results"])
class ResultList(Call, ListAPIView[Any]):
    """Every total, as of the facility's last calculation."""

    serializer_class = serializers.ResultSerializer
    queries = {"GET": serializers.ResultFilter}

    def get_queryset(self) -> QuerySet[Result]:
        results, wanted = results_of(self.facility), self.filters(serializers.ResultFilter)
        for name in {"name", "window"} & wanted.keys():
            must_be_known(name, wanted[name], set(results.order_by().values_list(name, flat=True).distinct()))
        return results.filter(**wanted).prefetch_related("pack")


@extend_schema(parameters=[serializers.ReportFilter], tags=["Reports"])
class ReportList(Call, ListAPIView[Any]):
    """Those of the person's facilities, and for a regulator those submitted to the agency."""

    serializer_class = serializers.ReportSerializer
    queries = {"GET": serializers.ReportFilter}

    def get_queryset(self) -> Any:
        submitted = [submission.certification.report for submission in submissions()]
        own = reports_of(*self.access.facilities)
        reports = list(dict.fromkeys([*own.order_by(*own.query.order_by, "id"), *submitted]))
        wanted = self.filters(serializers.ReportFilter)
        if slug := wanted.pop("facility", None):
            must_be_known("facility", slug, {*self.access.grants, *(one.facility.slug for one in submitted)})
            reports = [one for one in reports if one.facility.slug == slug]
        return [one for one in reports if wanted.items() <= vars(one).items()]


@extend_schema(tags=["Reports"])
class ReportDetail(Call, RetrieveAPIView[Any]):
    """A report of the person's facilities, or one that was submitted to the agency."""

    serializer_class = serializers.ReportSerializer

    def get_object(self) -> Report:
        if own := reports_of(*self.access.facilities).filter(id=self.kwargs["id"]).first():
            return own
        submission = get_object_or_404(submissions(), certification__report=self.kwargs["id"])
        note_opened(submission, self.access.user)
        return submission.certification.report


class ReportPdf(ReportDetail):
    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:  # type: ignore[override]
        """The draft, or the copy of record."""
        if pdf := self.get_object().pdf:
            return pdf_response(pdf)
        raise NotFound("The report is still being built.")
