from django.urls import path

from portal.web.rounds import floor, history, kit, offline

urlpatterns = [
    # The service worker has this folder, and only these pages open on a shared tablet.
    path("rounds/", floor.today, name="today"),
    path("rounds/sheet/", floor.sheet, name="round_sheet"),
    path("rounds/state/", floor.state, name="round_state"),
    path("rounds/entries/<uuid:id>/", floor.correct, name="round_correct"),
    path("rounds/worker.js", offline.worker, name="round_worker"),
    path("rounds/manifest.json", offline.manifest, name="round_manifest"),
    path("inspections/", history.inspections, name="inspections"),
    path("inspections/<uuid:id>/", history.inspection, name="inspection"),
    path("inspections/photos/<uuid:id>/", history.photo, name="inspection_photo"),
    path("kit/", kit.kit, name="kit"),
    path("kit/labels/", kit.labels, name="kit_labels"),
    path("kit/blank.pdf", kit.blank, name="kit_blank"),
    path("kit/tablets/<uuid:id>/revoke/", kit.revoke, name="kit_revoke"),
]
