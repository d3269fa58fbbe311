from django.urls import path

from portal.web.plans import views

urlpatterns = [
    path("", views.plans, name="plans"),
    path("<uuid:id>/", views.plan, name="plan"),
    path("<uuid:id>/pdf/", views.pdf, name="plan_pdf"),
    path("<uuid:id>/routine/", views.routine, name="plan_routine"),
    path("<uuid:id>/approve/", views.approve, name="plan_approve"),
    path("<uuid:id>/end/", views.end, name="plan_end"),
]
