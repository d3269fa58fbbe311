from django.urls import path

from portal.web.whatif import adopting, steps, views

urlpatterns = [
    path("", views.scenarios, name="whatif"),
    path("<uuid:id>/", views.scenario, name="whatif_scenario"),
    path("<uuid:id>/working/", views.working, name="whatif_working"),
    path("<uuid:id>/change/", steps.step, name="whatif_step"),
    path("<uuid:id>/change/remove/", steps.remove, name="whatif_step_remove"),
    path("<uuid:id>/discard/", views.discard, name="whatif_discard"),
    path("<uuid:id>/adopt/", adopting.adopt, name="whatif_adopt"),
]
