from django.urls import path

from portal.web.reviews import queue, records, views

urlpatterns = [
    path("", queue.queue, name="queue"),
    path("records/", records.records, name="records"),
    path("records/files/<uuid:id>/", records.file, name="records_file"),
    path("<uuid:id>/", views.review, name="review"),
    path("<uuid:id>/pdf/", views.pdf, name="review_pdf"),
    path("<uuid:id>/workbook/", views.workbook, name="review_workbook"),
    path("<uuid:id>/workings/", views.workings, name="review_workings"),
]
