from allauth.account import views as allauth
from django.urls import include, path

from portal.web.views import demo, deviations, errors, facility, home, people, records, reports, reviews

_of_a_facility = [
    path("", facility.overview, name="facility"),
    path("figure/", facility.figure, name="figure"),
    path("progress/", facility.progress, name="progress"),
    path("setup/", facility.setup, name="setup"),
    path("history/", facility.history, name="history"),
    path("uploads/", records.uploads, name="uploads"),
    path("uploads/<uuid:id>/", records.upload, name="upload"),
    path("uploads/<uuid:id>/original/", records.original, name="original"),
    path("samples/<str:name>", demo.sample, name="sample"),
    path("quantities/", records.quantities, name="quantities"),
    path("inspections/", records.inspections, name="inspections"),
    path("deviations/", deviations.deviations, name="deviations"),
    path("deviations/<uuid:id>/", deviations.deviation, name="deviation"),
    path("reports/", reports.reports, name="reports"),
    path("reports/<uuid:id>/", reports.report, name="report"),
    path("reports/<uuid:id>/pdf/", reports.pdf, name="report_pdf"),
    path("reports/<uuid:id>/certify/", reports.certify, name="certify"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", errors.healthz, name="healthz"),
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/password/", allauth.password_change, name="account_change_password"),
    path("accounts/demo/", demo.sign_in, name="demo_sign_in"),
    path("notifications/", home.notifications, name="notifications"),
    path("people/", people.people, name="people"),
    path("people/<uuid:id>/", people.role, name="role"),
    path("review/", reviews.queue, name="queue"),
    path("review/<uuid:id>/", reviews.review, name="review"),
    path("review/<uuid:id>/pdf/", reviews.pdf, name="review_pdf"),
    path("facilities/<slug:slug>/", include(_of_a_facility)),
]
