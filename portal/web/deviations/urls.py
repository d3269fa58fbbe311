from django.urls import path

from portal.web.deviations import by_hand, detail, lists, several

urlpatterns = [
    path("", lists.deviations, name="deviations"),
    path("export.<slug:kind>", lists.export, name="deviations_export"),
    path("several/", several.several, name="deviations_several"),
    path("report/", by_hand.report, name="deviation_report"),
    path("files/<uuid:id>/", detail.file, name="deviation_file"),
    path("<uuid:id>/", detail.deviation, name="deviation"),
    path("<uuid:id>/correct/", by_hand.correct, name="deviation_correct"),
]
