from django.urls import path

from portal.web.devices import log, views

urlpatterns = [
    path("", views.devices, name="devices"),
    path("chart/", views.device, name="device"),
    path("chart.json", views.chart, name="device_chart"),
    path("availability/", views.availability, name="device_availability"),
    path("log/", log.log, name="device_log"),
    path("log.<slug:kind>", log.export, name="device_log_export"),
]
