from django.urls import path

from portal.web.permits import editing, views

urlpatterns = [
    path("", views.permits, name="own_permits"),
    path("new/", views.new, name="own_new"),
    path("<uuid:id>/", views.permit, name="own_permit"),
    path("<uuid:id>/title/", views.rename, name="own_rename"),
    path("<uuid:id>/versions/", views.versions, name="own_versions"),
    path("<uuid:id>/versions/<int:number>/", views.download, name="own_download"),
    path("<uuid:id>/remove/", editing.remove, name="own_remove"),
    path("<uuid:id>/write/<slug:kind>/", editing.write, name="own_write"),
    path("<uuid:id>/write/<slug:kind>/trial/", editing.trial, name="own_trial"),
    path("<uuid:id>/write/<slug:kind>/terms/", editing.terms, name="own_terms"),
]
