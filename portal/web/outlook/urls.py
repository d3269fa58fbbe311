from django.urls import path

from portal.web.outlook import views

urlpatterns = [
    path("", views.outlook, name="outlook"),
    path("limit/", views.limit, name="outlook_limit"),
    path("plan/", views.plan, name="outlook_plan"),
]
