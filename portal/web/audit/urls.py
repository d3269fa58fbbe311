from django.urls import path

from portal.web.audit import archiving, views

urlpatterns = [
    path("audit/", views.whole, name="audit"),
    path("audit/<uuid:id>/", views.whole_entry, name="audit_entry"),
    path("facilities/<slug:slug>/history/<uuid:id>/", views.history_entry, name="history_entry"),
    path("facilities/<slug:slug>/archive/", archiving.archiving, name="setup_archive"),
]
