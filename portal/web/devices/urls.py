from django.urls import path

from portal.web.devices import views

urlpatterns = [path("", views.devices, name="devices")]
