"""Each page that takes a POST has its counterpart in the API, or a reason for having none."""

from portal.api.urls import urlpatterns
from tests.portal.route_table import ROWS

COUNTERPARTS = """
facility_new              facilities
setup_agency              facility_link_agency
setup_add                 setup_entries
setup_change              setup_entry_change
setup_remove              setup_entry_remove
setup_attach              setup_entry_attach
setup_step                setup_entries setup_entry_change
setup_step_entry          setup_entries setup_entry_change
setup_import_preview      setup_entries setup_entry_change
setup_factor_review       setup_entries
carried_in                setup_entries setup_entry_change setup_entry_remove
task_add                  tasks
member_remove             role_end
own_new                   packs
own_rename                pack_change
own_versions              pack_change
own_write                 pack_change
own_remove                pack_change
thresholds                thresholds_change
outlook_plan              use_plan_change
uploads                   uploads
upload                    uploads
upload_withdraw           withdraw
meters                    meter_readings
quantities                quantities quantity_correct quantity_take_back
stock                     stock_counts
shipment                  shipments
month                     month_close
periods                   periods
period_add                periods
period_detail             period_correct
period_end                period_end
period_take_back          period_take_back
round_state               periods period_correct period_end
invalid_add               invalid_spans
invalid_detail            invalid_span_correct
invalid_take_back         invalid_span_take_back
inspections               inspections
round_sheet               sheet_fill_in
round_correct             inspection_correct inspection_take_back
plans                     plans
plan                      plan_change
plan_routine              plan_save_routine plan_remove_routine
plan_approve              plan_approve
plan_end                  plan_end
condition                 answers
answer_several            answers
withdraw_answer           answer_withdraw
deviation_report          deviations
deviation_correct         deviation_correct
deviation                 deviation_confirm deviation_explain deviation_dismiss deviation_comment deviation_add_action
deviations_several        deviation_confirm deviation_explain deviation_dismiss deviation_accept_as_gone letters
obligation                obligation_assign obligation_complete
obligations_several       obligation_assign obligation_complete
obligation_take_back      completion_take_back
notice_begin              letters
notice                    letter_change letter_finish letter_reopen letter_discard letter_record_sending
notice_take_back          sending_take_back
reports                   facility_reports
report_rebuild            facility_report_rebuild
report_disclose           facility_report_disclose
report_decide             facility_report_approve facility_report_send_back
report_discard            facility_report_discard
report_submit             facility_report_submit
report_filing             facility_report_record_filing
report_filing_back        filing_take_back
report_answer             facility_report_answer
report_changes            changes
report_change_back        change_take_back
report_proposal           proposal_accept
report_proposals_dismiss  proposal_dismiss
releases                  releases
release_end               release_end
review                    review_change review_remark
records                   agency_records_requests
role                      role_change role_end
role_add                  roles
invite                    invitations
invitation_resend         invitation_resend
invitation_revoke         invitation_revoke
notification              notification_acknowledge
notifications             notification_acknowledge
"""
NONE = {
    "A person does it with their own password and code.": "certify report_repudiate signing_code",
    "It is a way of signing in.": "demo_sign_in first_run invitation pin kit kit_revoke",
    "It guards accounts and tokens, which a token must not widen.": (
        "account_login second_step account_change_password password_forgotten password_new unsent recovery_codes "
        "token_new token_revoke organization_security member_token_revoke member_reset_app"
    ),
    "It is an admin's upkeep, which a page warns about first.": "setup_archive failed_job_retry",
    "It is a person's own setting, and no record.": "delivery feed_settings",
    "It stores no record: a preview, a trial or a download.": (
        "own_trial own_terms setup_contents_check setup_factor_process setup_import setup_export workbook"
    ),
    "A scenario is a trial. Adopting one edits the set-up, as setup-entries/ does.": (
        "whatif whatif_scenario whatif_step whatif_step_remove whatif_discard whatif_adopt"
    ),
    "It is the installation's, which no token reaches.": (
        "organization_new organization agency_new agency regulator_remove"
    ),
}


def test_every_page_that_records_has_a_counterpart_or_a_reason():
    mapped = {page: routes for page, *routes in map(str.split, COUNTERPARTS.strip().splitlines())}
    excused = {page for pages in NONE.values() for page in pages.split()}
    pages = {row.name for row in ROWS if row.method == "POST" and "api." not in row.name}
    assert pages - mapped.keys() - excused == set()
    assert (mapped.keys() | excused) - {row.name for row in ROWS} == set()
    writes = {url.name for url in urlpatterns if hasattr(getattr(url.callback, "cls", None), "post")}
    assert {route for routes in mapped.values() for route in routes} == writes - {"readings"}
