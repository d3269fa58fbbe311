from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from portal.api import forecast, plans, uploads, views

app_name = "api"
urlpatterns = [
    path("schema/", SpectacularAPIView.as_view(authentication_classes=[]), name="schema"),
    path("facilities/", views.FacilityList.as_view(), name="facilities"),
    path("facilities/<slug:slug>/", views.FacilityDetail.as_view(), name="facility"),
    path("facilities/<slug:slug>/results/", views.ResultList.as_view(), name="results"),
    path("facilities/<slug:slug>/forecast/", forecast.ForecastList.as_view(), name="forecast"),
    path("facilities/<slug:slug>/deviations/", views.DeviationList.as_view(), name="deviations"),
    path("facilities/<slug:slug>/obligations/", views.ObligationList.as_view(), name="obligations"),
    path("facilities/<slug:slug>/plans/", plans.PlanList.as_view(), name="plans"),
    path("facilities/<slug:slug>/inspections/", plans.InspectionList.as_view(), name="inspections"),
    path("facilities/<slug:slug>/uploads/", uploads.UploadList.as_view(), name="uploads"),
    path("facilities/<slug:slug>/uploads/<uuid:id>/", uploads.UploadDetail.as_view(), name="upload"),
    path("facilities/<slug:slug>/uploads/<uuid:id>/withdraw/", uploads.UploadWithdrawal.as_view(), name="withdraw"),
    path("facilities/<slug:slug>/readings/", uploads.Readings.as_view(), name="readings"),
    path("reports/", views.ReportList.as_view(), name="reports"),
    path("reports/<uuid:id>/", views.ReportDetail.as_view(), name="report"),
    path("reports/<uuid:id>/pdf/", views.ReportPdf.as_view(), name="report_pdf"),
]
