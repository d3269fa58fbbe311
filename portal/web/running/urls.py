from django.urls import path

from portal.web.running import invalid, meters, views

urlpatterns = [
    path("periods/", views.periods, name="periods"),
    path("periods/add/", views.add, name="period_add"),
    path("periods/<uuid:id>/", views.detail, name="period_detail"),
    path("periods/<uuid:id>/end/", views.end, name="period_end"),
    path("periods/<uuid:id>/take-back/", views.take_back, name="period_take_back"),
    path("quantities/meters/", meters.meters, name="meters"),
    path("invalid/", invalid.spans, name="invalid_spans"),
    path("invalid/add/", invalid.add, name="invalid_add"),
    path("invalid/<uuid:id>/", invalid.detail, name="invalid_detail"),
    path("invalid/<uuid:id>/take-back/", invalid.take_back, name="invalid_take_back"),
]
