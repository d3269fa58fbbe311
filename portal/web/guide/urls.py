from django.urls import path

from portal.web.guide import entries, importing, views

urlpatterns = [
    path("setup/guide/", views.resume, name="setup_guide"),
    path("setup/guide/<slug:step>/", views.step, name="setup_step"),
    path("setup/guide/<slug:step>/<slug:key>/", entries.entry, name="setup_step_entry"),
    path("setup/import/", importing.choose, name="setup_import"),
    path("setup/import/template/", importing.template, name="setup_import_template"),
    path("setup/import/<uuid:id>/", importing.preview, name="setup_import_preview"),
]
at_the_top = [path("facilities/new/", views.facility_new, name="facility_new")]
