from django.urls import path

from portal.web.takeaway import views

urlpatterns = [
    path("emissions/workbook/", views.workbook, name="workbook"),
    path("setup/export/", views.export, name="setup_export"),
]
