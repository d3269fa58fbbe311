from django.urls import path

from portal.web.uploads import views

urlpatterns = [
    path("", views.uploads, name="uploads"),
    path("<uuid:id>/", views.upload, name="upload"),
    path("<uuid:id>/original/", views.original, name="original"),
    path("<uuid:id>/withdraw/", views.withdraw_upload, name="upload_withdraw"),
]
