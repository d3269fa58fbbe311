"""The API. The test's POST is not JSON, so 415 means that it was let through, and nothing is stored.

The scene has no task, stock count, shipment or proposal, so their ids are those of other records.
"""

from compliance.facilities.queries import plant_of
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.plans.sheets import sheets_of
from compliance.reviews import releases
from compliance.reviews.queries import dealing_with

TABLE = """
GET  api.docs                                                   200 200 200 200 200 200 200 200
GET  api.upload_file:slug,upload                                200 200 200 404 404 404 404 401
GET  api.readings:slug                                          400 400 400 404 404 404 404 401
POST api.meter_readings:slug                                    415 415 415 404 404 404 404 401
POST api.facility_link_agency:slug                              415 415 415 404 404 404 404 401
POST api.facilities                                             415 415 415 415 415 415 415 401
POST api.thresholds_change:slug                                 403 415 415 404 404 404 404 401
GET  api.thresholds:slug                                        200 200 200 404 404 404 404 401
POST api.use_plan_change:slug                                   403 415 415 404 404 404 404 401
GET  api.use_plan:slug                                          200 200 200 404 404 404 404 401
POST api.setup_entry_attach:slug,entry                          415 415 415 404 404 404 404 401
POST api.setup_entry_remove:slug,entry                          403 415 415 404 404 404 404 401
POST api.setup_entry_change:slug,entry                          403 415 415 404 404 404 404 401
GET  api.setup_entries:slug                                     200 200 200 404 404 404 404 401
POST api.setup_entries:slug                                     403 415 415 404 404 404 404 401
GET  api.setup_entry:slug,entry                                 200 200 200 404 404 404 404 401
GET  api.setup_entry:theirs,entry                               404 404 404 404 404 404 404 401
GET  api.attachment_file:slug,attachment                        200 200 200 404 404 404 404 401
GET  api.attachments:slug                                       200 200 200 404 404 404 404 401
GET  api.attachment:slug,attachment                             200 200 200 404 404 404 404 401
GET  api.attachment:theirs,attachment                           404 404 404 404 404 404 404 401
GET  api.tasks:slug                                             200 200 200 404 404 404 404 401
POST api.tasks:slug                                             403 415 415 404 404 404 404 401
GET  api.task:slug,entry                                        404 404 404 404 404 404 404 401
POST api.pack_change:slug,own                                   403 415 415 404 404 404 404 401
GET  api.packs:slug                                             200 200 200 404 404 404 404 401
POST api.packs:slug                                             403 415 415 404 404 404 404 401
GET  api.pack:slug,own                                          200 200 200 404 404 404 404 401
GET  api.pack:theirs,own                                        404 404 404 404 404 404 404 401
POST api.quantity_take_back:slug,quantity                       415 415 415 404 404 404 404 401
POST api.quantity_correct:slug,quantity                         415 415 415 404 404 404 404 401
GET  api.quantities:slug                                        200 200 200 404 404 404 404 401
POST api.quantities:slug                                        415 415 415 404 404 404 404 401
GET  api.quantity:slug,quantity                                 200 200 200 404 404 404 404 401
GET  api.quantity:theirs,quantity                               404 404 404 404 404 404 404 401
GET  api.stock_counts:slug                                      200 200 200 404 404 404 404 401
POST api.stock_counts:slug                                      415 415 415 404 404 404 404 401
GET  api.stock_count:slug,quantity                              404 404 404 404 404 404 404 401
GET  api.shipments:slug                                         200 200 200 404 404 404 404 401
POST api.shipments:slug                                         415 415 415 404 404 404 404 401
GET  api.shipment:slug,quantity                                 404 404 404 404 404 404 404 401
POST api.month_close:slug,month                                 415 415 415 404 404 404 404 401
GET  api.months:slug                                            200 200 200 404 404 404 404 401
GET  api.month:slug,month                                       200 200 200 404 404 404 404 401
POST api.period_take_back:slug,period                           415 415 415 404 404 404 404 401
POST api.period_end:slug,period                                 415 415 415 404 404 404 404 401
POST api.period_correct:slug,period                             415 415 415 404 404 404 404 401
GET  api.periods:slug                                           200 200 200 404 404 404 404 401
POST api.periods:slug                                           415 415 415 404 404 404 404 401
GET  api.period:slug,period                                     200 200 200 404 404 404 404 401
GET  api.period:theirs,period                                   404 404 404 404 404 404 404 401
POST api.invalid_span_take_back:slug,span                       415 415 415 404 404 404 404 401
POST api.invalid_span_correct:slug,span                         415 415 415 404 404 404 404 401
GET  api.invalid_spans:slug                                     200 200 200 404 404 404 404 401
POST api.invalid_spans:slug                                     415 415 415 404 404 404 404 401
GET  api.invalid_span:slug,span                                 200 200 200 404 404 404 404 401
GET  api.invalid_span:theirs,span                               404 404 404 404 404 404 404 401
POST api.inspection_take_back:slug,round                        415 415 415 404 404 404 404 401
POST api.inspection_correct:slug,round                          415 415 415 404 404 404 404 401
POST api.inspections:slug                                       415 415 415 404 404 404 404 401
GET  api.inspection:slug,round                                  200 200 200 404 404 404 404 401
GET  api.inspection:theirs,round                                404 404 404 404 404 404 404 401
POST api.sheet_fill_in:slug,sheet                               415 415 415 404 404 404 404 401
GET  api.sheets:slug                                            200 200 200 404 404 404 404 401
GET  api.sheet:slug,sheet                                       200 200 200 404 404 404 404 401
GET  api.photo_file:slug,photo                                  200 200 200 404 404 404 404 401
GET  api.photos:slug                                            200 200 200 404 404 404 404 401
GET  api.photo:slug,photo                                       200 200 200 404 404 404 404 401
GET  api.photo:theirs,photo                                     404 404 404 404 404 404 404 401
POST api.plan_end:slug,plan                                     415 415 415 404 404 404 404 401
POST api.plan_approve:slug,plan                                 403 415 415 404 404 404 404 401
POST api.plan_remove_routine:slug,plan                          415 415 415 404 404 404 404 401
POST api.plan_save_routine:slug,plan                            415 415 415 404 404 404 404 401
POST api.plan_change:slug,plan                                  415 415 415 404 404 404 404 401
GET  api.plan_pdf:slug,plan                                     200 200 200 404 404 404 404 401
POST api.plans:slug                                             415 415 415 404 404 404 404 401
GET  api.plan:slug,plan                                         200 200 200 404 404 404 404 401
GET  api.plan:theirs,plan                                       404 404 404 404 404 404 404 401
GET  api.conditions:slug                                        200 200 200 404 404 404 404 401
POST api.answer_withdraw:slug,answer                            403 415 415 404 404 404 404 401
GET  api.answer_file:slug,answer                                200 200 200 404 404 404 404 401
GET  api.answers:slug                                           200 200 200 404 404 404 404 401
POST api.answers:slug                                           403 415 415 404 404 404 404 401
GET  api.answer:slug,answer                                     200 200 200 404 404 404 404 401
GET  api.answer:theirs,answer                                   404 404 404 404 404 404 404 401
POST api.obligation_complete:slug,obligation                    415 415 415 404 404 404 404 401
POST api.obligation_assign:slug,obligation                      403 415 415 404 404 404 404 401
GET  api.obligation:slug,obligation                             200 200 200 404 404 404 404 401
GET  api.obligation:theirs,obligation                           404 404 404 404 404 404 404 401
POST api.completion_take_back:slug,record                       415 415 415 404 404 404 404 401
GET  api.completion_file:slug,record                            200 200 200 404 404 404 404 401
GET  api.completions:slug                                       200 200 200 404 404 404 404 401
GET  api.completion:slug,record                                 200 200 200 404 404 404 404 401
GET  api.completion:theirs,record                               404 404 404 404 404 404 404 401
POST api.deviation_add_action:slug,reported                     415 415 415 404 404 404 404 401
POST api.deviation_comment:slug,reported                        415 415 415 404 404 404 404 401
POST api.deviation_accept_as_gone:slug,reported                 403 415 415 404 404 404 404 401
POST api.deviation_dismiss:slug,reported                        403 415 415 404 404 404 404 401
POST api.deviation_explain:slug,reported                        403 415 415 404 404 404 404 401
POST api.deviation_confirm:slug,reported                        403 415 415 404 404 404 404 401
POST api.deviation_correct:slug,reported                        415 415 415 404 404 404 404 401
POST api.deviations:slug                                        415 415 415 404 404 404 404 401
GET  api.deviation:slug,reported                                200 200 200 404 404 404 404 401
GET  api.deviation:theirs,reported                              404 404 404 404 404 404 404 401
GET  api.comment_file:slug,comment                              200 200 200 404 404 404 404 401
GET  api.comments:slug                                          200 200 200 404 404 404 404 401
GET  api.comment:slug,comment                                   200 200 200 404 404 404 404 401
GET  api.comment:theirs,comment                                 404 404 404 404 404 404 404 401
POST api.letter_record_sending:slug,notice                      415 415 415 404 404 404 404 401
POST api.letter_discard:slug,notice                             415 415 415 404 404 404 404 401
POST api.letter_reopen:slug,notice                              403 415 415 404 404 404 404 401
POST api.letter_finish:slug,notice                              403 415 415 404 404 404 404 401
POST api.letter_change:slug,notice                              415 415 415 404 404 404 404 401
GET  api.letter_pdf:slug,notice                                 200 200 200 404 404 404 404 401
GET  api.letters:slug                                           200 200 200 404 404 404 404 401
POST api.letters:slug                                           415 415 415 404 404 404 404 401
GET  api.letter:slug,notice                                     200 200 200 404 404 404 404 401
GET  api.letter:theirs,notice                                   404 404 404 404 404 404 404 401
POST api.sending_take_back:slug,sending                         403 415 415 404 404 404 404 401
GET  api.sending_file:slug,sending                              200 200 200 404 404 404 404 401
GET  api.sendings:slug                                          200 200 200 404 404 404 404 401
GET  api.sending:slug,sending                                   200 200 200 404 404 404 404 401
GET  api.sending:theirs,sending                                 404 404 404 404 404 404 404 401
POST api.facility_report_answer:slug,certified                  403 415 415 404 404 404 404 401
POST api.facility_report_record_filing:slug,certified           403 415 415 404 404 404 404 401
POST api.facility_report_submit:slug,certified                  403 415 415 404 404 404 404 401
POST api.facility_report_discard:slug,certified                 403 415 415 404 404 404 404 401
POST api.facility_report_send_back:slug,certified               403 415 415 404 404 404 404 401
POST api.facility_report_approve:slug,certified                 403 415 415 404 404 404 404 401
POST api.facility_report_disclose:slug,certified                415 415 415 404 404 404 404 401
POST api.facility_report_rebuild:slug,certified                 415 415 415 404 404 404 404 401
GET  api.facility_reports:slug                                  200 200 200 404 404 404 404 401
POST api.facility_reports:slug                                  415 415 415 404 404 404 404 401
GET  api.facility_report:slug,certified                         200 200 200 404 404 404 404 401
GET  api.facility_report:theirs,certified                       404 404 404 404 404 404 404 401
POST api.filing_take_back:slug,filing                           403 415 415 404 404 404 404 401
GET  api.filings:slug                                           200 200 200 404 404 404 404 401
GET  api.filing:slug,filing                                     200 200 200 404 404 404 404 401
GET  api.filing:theirs,filing                                   404 404 404 404 404 404 404 401
POST api.change_take_back:slug,change                           403 415 415 404 404 404 404 401
GET  api.changes:slug                                           200 200 200 404 404 404 404 401
POST api.changes:slug                                           415 415 415 404 404 404 404 401
GET  api.change:slug,change                                     200 200 200 404 404 404 404 401
GET  api.change:theirs,change                                   404 404 404 404 404 404 404 401
POST api.proposal_dismiss:slug,change                           404 404 404 404 404 404 404 401
POST api.proposal_accept:slug,change                            404 404 404 404 404 404 404 401
GET  api.proposals:slug                                         200 200 200 404 404 404 404 401
GET  api.proposal:slug,change                                   404 404 404 404 404 404 404 401
GET  api.records_requests:slug                                  200 200 200 404 404 404 404 401
GET  api.records_request:slug,records_request                   200 200 200 404 404 404 404 401
GET  api.records_request:theirs,records_request                 404 404 404 404 404 404 404 401
POST api.release_end:slug,release                               403 415 415 404 404 404 404 401
GET  api.releases:slug                                          200 200 200 404 404 404 404 401
POST api.releases:slug                                          403 415 415 404 404 404 404 401
GET  api.release:slug,release                                   200 200 200 404 404 404 404 401
GET  api.release:theirs,release                                 404 404 404 404 404 404 404 401
GET  api.released_file_file:slug,released                       200 200 200 404 404 404 404 401
GET  api.released_files:slug                                    200 200 200 404 404 404 404 401
GET  api.released_file:slug,released                            200 200 200 404 404 404 404 401
GET  api.released_file:theirs,released                          404 404 404 404 404 404 404 401
GET  api.agency_records_requests                                200 200 200 200 200 200 200 401
POST api.agency_records_requests                                415 415 415 415 415 415 415 401
GET  api.agency_records_request:records_request                 404 404 404 200 404 404 404 401
GET  api.agency_releases                                        200 200 200 200 200 200 200 401
GET  api.agency_release:release                                 404 404 404 200 404 404 404 401
GET  api.agency_released_file_file:released                     404 404 404 200 404 404 404 401
GET  api.agency_released_files                                  200 200 200 200 200 200 200 401
GET  api.agency_released_file:released                          404 404 404 200 404 404 404 401
POST api.review_remark:certified                                404 404 404 415 404 404 404 401
POST api.review_change:certified                                404 404 404 415 404 404 404 401
GET  api.reviews                                                200 200 200 200 200 200 200 401
GET  api.review:certified                                       404 404 404 200 404 404 404 401
POST api.role_end:membership                                    404 404 415 404 404 404 404 401
POST api.role_change:membership                                 404 404 415 404 404 404 404 401
GET  api.roles                                                  200 200 200 200 200 200 200 401
POST api.roles                                                  415 415 415 415 415 415 415 401
GET  api.role:membership                                        404 404 200 404 404 404 404 401
POST api.invitation_revoke:invitation                           404 404 415 404 404 404 404 401
POST api.invitation_resend:invitation                           404 404 415 404 404 404 404 401
GET  api.invitations                                            200 200 200 200 200 200 200 401
POST api.invitations                                            415 415 415 415 415 415 415 401
GET  api.invitation:invitation                                  404 404 200 404 404 404 404 401
POST api.notification_acknowledge:notification                  404 415 404 404 404 404 404 401
GET  api.notifications                                          200 200 200 200 200 200 200 401
GET  api.notification:notification                              404 200 404 404 404 404 404 401
GET  api.audit_entries:slug                                     200 200 200 404 404 404 404 401
GET  api.audit_entry:slug,audit_entry                           200 200 200 404 404 404 404 401
GET  api.audit_entry:theirs,audit_entry                         404 404 404 404 404 404 404 401
GET  api.organization_audit_entries                             200 200 200 200 200 200 200 401
GET  api.organization_audit_entry:organization_audit_entry      404 404 200 404 404 404 404 401
"""


def parts(world, scene):
    entries = audit.for_people(AuditEntry.objects.filter(organization=world.organization)).order_by("number")
    with dealing_with(world.agency.id):
        return {
            "sheet": sheets_of(world.facility, plant_of(world.facility))[0].id,
            "records_request": releases.requests().get().id,
            "audit_entry": entries.filter(facility=world.facility).first().id,
            "organization_audit_entry": entries.filter(facility=None).first().id,
        }
