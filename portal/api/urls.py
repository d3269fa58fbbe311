from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from portal.api import forecast, readings, reference, uploads, views
from portal.api.resource import Resource
from portal.api.resources import (
    changes,
    conditions,
    deviations,
    facilities,
    history,
    inspections,
    letters,
    months,
    obligations,
    packs,
    people,
    plans,
    quantities,
    releases,
    reports,
    reviews,
    running,
    setup,
)

_AREAS = (
    *(facilities, setup, quantities, running, inspections, plans, conditions, obligations, deviations, letters),
    *(reports, changes, releases, reviews, people, history, months, packs),
)
# An area may import another's resource.
_RESOURCES = {one.many: one for area in _AREAS for one in vars(area).values() if isinstance(one, Resource)}

app_name = "api"
urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(authentication_classes=[]), name="schema"),
    path("docs/", reference.page, name="docs"),
    path("facilities/<slug:slug>/results/", views.ResultList.as_view(), name="results"),
    path("facilities/<slug:slug>/forecast/", forecast.ForecastList.as_view(), name="forecast"),
    path("facilities/<slug:slug>/uploads/", uploads.UploadList.as_view(), name="uploads"),
    path("facilities/<slug:slug>/uploads/<uuid:id>/", uploads.UploadDetail.as_view(), name="upload"),
    path("facilities/<slug:slug>/uploads/<uuid:id>/file/", uploads.UploadFile.as_view(), name="upload_file"),
    path("facilities/<slug:slug>/uploads/<uuid:id>/withdraw/", uploads.UploadWithdrawal.as_view(), name="withdraw"),
    path("facilities/<slug:slug>/readings/", readings.Readings.as_view(), name="readings"),
    path("facilities/<slug:slug>/meter-readings/", readings.MeterReadings.as_view(), name="meter_readings"),
    path("reports/", views.ReportList.as_view(), name="reports"),
    path("reports/<uuid:id>/", views.ReportDetail.as_view(), name="report"),
    path("reports/<uuid:id>/pdf/", views.ReportPdf.as_view(), name="report_pdf"),
    *(url for resource in _RESOURCES.values() for url in resource.urls),
]
