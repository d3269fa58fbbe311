from django.urls import path

from portal.web.notices import views

urlpatterns = [
    path("", views.notices, name="notices"),
    path("begin/", views.begin, name="notice_begin"),
    path("sendings/<uuid:id>/file/", views.proof, name="notice_proof"),
    path("sendings/<uuid:id>/take-back/", views.take_back, name="notice_take_back"),
    path("<uuid:id>/", views.notice, name="notice"),
    path("<uuid:id>/pdf/", views.pdf, name="notice_pdf"),
]
