from django.urls import path

from portal.web.reference import factors, pollutants

urlpatterns = [
    path("webfire/", factors.search, name="setup_factor_search"),
    path("webfire/<slug:scc>/", factors.process, name="setup_factor_process"),
    path("webfire/<slug:scc>/add/", factors.review, name="setup_factor_review"),
    path("contents/check/", pollutants.check_contents, name="setup_contents_check"),
]
