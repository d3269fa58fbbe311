from django.urls import path

from portal.web.running import views

urlpatterns = [path("periods/", views.periods, name="periods")]
