from django.urls import path

from portal.web.reports import changes, filing, releases, signing, views

urlpatterns = [
    path("", views.reports, name="reports"),
    path("changes/", changes.changes, name="report_changes"),
    path("changes/<uuid:id>/take-back/", changes.take_back, name="report_change_back"),
    path("changes/proposed/<uuid:id>/", changes.proposal, name="report_proposal"),
    path("changes/proposed/dismiss/", changes.dismiss, name="report_proposals_dismiss"),
    path("filings/<uuid:id>/take-back/", filing.take_back, name="report_filing_back"),
    path("releases/", releases.releases, name="releases"),
    path("releases/<uuid:id>/end/", releases.end, name="release_end"),
    path("releases/files/<uuid:id>/", releases.file, name="release_file"),
    path("<uuid:id>/", views.report, name="report"),
    path("<uuid:id>/pdf/", views.pdf, name="report_pdf"),
    path("<uuid:id>/workbook/", views.workbook, name="report_workbook"),
    path("<uuid:id>/workings/", views.workings, name="report_workings"),
    path("<uuid:id>/differences/", views.differences, name="report_differences"),
    path("<uuid:id>/rebuild/", views.rebuild, name="report_rebuild"),
    path("<uuid:id>/disclose/", views.disclose, name="report_disclose"),
    path("<uuid:id>/decide/", views.decide, name="report_decide"),
    path("<uuid:id>/discard/", views.discard, name="report_discard"),
    path("<uuid:id>/certify/", signing.certify, name="certify"),
    path("<uuid:id>/repudiate/", signing.repudiate, name="report_repudiate"),
    path("<uuid:id>/submit/", filing.submit, name="report_submit"),
    path("<uuid:id>/filing/", filing.record, name="report_filing"),
    path("<uuid:id>/answer/", filing.answer, name="report_answer"),
]
