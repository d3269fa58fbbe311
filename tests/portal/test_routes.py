"""Every route, with the status that each kind of visitor gets."""

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from compliance.accounts.tokens import issue_token
from tests.scene import records_of_every_kind
from tests.world import WITH_ODOR, Visitor, load, signed_in

# "elsewhere" is staff of another facility in the same organization, and "outsider" the admin of another organization.
VISITORS = "staff manager admin regulator other_agency elsewhere outsider stranger"
# A POST is empty, so 200 or 400 means that it was let through and then found wanting.
TABLE = """
GET  home                                200 200 200 302 302 302 200 302
GET  healthz                             200 200 200 200 200 200 200 200
GET  account_login                       302 302 302 302 302 302 302 200
GET  account_logout                      200 200 200 200 200 200 200 302
GET  account_change_password             200 200 200 200 200 200 200 302
POST demo_sign_in                        404 404 404 404 404 404 404 404
GET  notifications                       200 200 200 200 200 200 200 302
POST notifications                       302 302 302 302 302 302 302 302
GET  people                              404 404 200 404 404 404 200 302
GET  role:membership                     404 404 200 404 404 404 404 302
POST role:membership                     404 404 200 404 404 404 404 302
GET  queue                               404 404 404 200 200 404 404 302
GET  review:certified                    404 404 404 200 404 404 404 302
GET  review:draft                        404 404 404 404 404 404 404 302
GET  review_pdf:certified                404 404 404 200 404 404 404 302
GET  review_pdf:draft                    404 404 404 404 404 404 404 302
GET  facility:slug                       200 200 200 404 404 404 404 302
GET  figure:slug                         200 200 200 404 404 404 404 302
GET  progress:slug                       200 200 200 404 404 404 404 302
GET  setup:slug                          302 302 302 404 404 404 404 302
GET  history:slug                        200 200 200 404 404 404 404 302
GET  uploads:slug                        200 200 200 404 404 404 404 302
POST uploads:slug                        200 200 200 404 404 404 404 302
GET  upload:slug,upload                  200 200 200 404 404 404 404 302
POST upload:slug,upload                  302 302 302 404 404 404 404 302
POST upload:theirs,upload                404 404 404 404 404 404 404 302
GET  upload_withdraw:slug,upload         200 200 200 404 404 404 404 302
POST upload_withdraw:slug,upload         200 200 200 404 404 404 404 302
POST upload_withdraw:theirs,upload       404 404 404 404 404 404 404 302
GET  upload:theirs,upload                404 404 404 404 404 404 404 302
GET  original:slug,upload                200 200 200 404 404 404 404 302
GET  original:theirs,upload              404 404 404 404 404 404 404 302
GET  sample:slug,sample                  404 404 404 404 404 404 404 302
GET  quantities:slug                     200 200 200 404 404 404 404 302
POST quantities:slug                     200 200 200 404 404 404 404 302
GET  inspections:slug                    200 200 200 404 404 404 404 302
POST inspections:slug                    200 200 200 404 404 404 404 302
GET  deviations:slug                     200 200 200 404 404 404 404 302
GET  deviation:slug,deviation            200 200 200 404 404 404 404 302
POST deviation:slug,deviation            403 200 200 404 404 404 404 302
POST deviation:theirs,deviation          404 404 404 404 404 404 404 302
GET  reports:slug                        200 200 200 404 404 404 404 302
POST reports:slug                        200 200 200 404 404 404 404 302
GET  report:slug,draft                   200 200 200 404 404 404 404 302
GET  report:slug,certified               200 200 200 404 404 404 404 302
GET  report:theirs,certified             404 404 404 404 404 404 404 302
GET  report_pdf:slug,draft               200 200 200 404 404 404 404 302
GET  report_pdf:theirs,draft             404 404 404 404 404 404 404 302
GET  signing_code                        403 200 403 403 403 403 200 302
POST signing_code                        403 200 403 403 403 403 200 302
GET  records                             404 404 404 200 200 404 404 302
POST records                             404 404 404 200 200 404 404 302
GET  records_file:released               404 404 404 200 404 404 404 302
POST review:certified                    404 404 404 200 404 404 404 302
GET  review_workbook:certified           404 404 404 200 404 404 404 302
GET  review_workings:certified           404 404 404 200 404 404 404 302
GET  review_workbook:draft               404 404 404 404 404 404 404 302
GET  review_workings:draft               404 404 404 404 404 404 404 302
GET  report_changes:slug                 200 200 200 404 404 404 404 302
POST report_changes:slug                 200 200 200 404 404 404 404 302
POST report_change_back:slug,change      403 200 200 404 404 404 404 302
POST report_change_back:theirs,change    404 404 404 404 404 404 404 302
POST report_filing_back:slug,filing      403 200 200 404 404 404 404 302
POST report_filing_back:theirs,filing    404 404 404 404 404 404 404 302
GET  releases:slug                       200 200 200 404 404 404 404 302
POST releases:slug                       403 200 200 404 404 404 404 302
GET  release_end:slug,release            403 302 302 404 404 404 404 302
POST release_end:theirs,release          404 404 404 404 404 404 404 302
GET  release_file:slug,released          200 200 200 404 404 404 404 302
GET  release_file:theirs,released        404 404 404 404 404 404 404 302
GET  report_workbook:slug,draft          200 200 200 404 404 404 404 302
GET  report_workbook:theirs,draft        404 404 404 404 404 404 404 302
GET  report_workings:slug,certified      200 200 200 404 404 404 404 302
GET  report_differences:slug,certified   200 200 200 404 404 404 404 302
GET  report_rebuild:slug,draft           200 200 200 404 404 404 404 302
POST report_rebuild:theirs,draft         404 404 404 404 404 404 404 302
POST report_disclose:slug,draft          200 200 200 404 404 404 404 302
POST report_decide:slug,draft            403 200 200 404 404 404 404 302
GET  report_discard:slug,draft           403 200 200 404 404 404 404 302
POST report_discard:slug,certified       403 200 200 404 404 404 404 302
POST report_repudiate:slug,certified     403 200 403 404 404 404 404 302
GET  report_submit:slug,certified        403 200 200 404 404 404 404 302
GET  report_submit:slug,draft            404 404 404 404 404 404 404 302
POST report_filing:slug,certified        403 200 200 404 404 404 404 302
POST report_answer:slug,certified        403 200 200 404 404 404 404 302
GET  certify:slug,draft                  403 302 403 404 404 404 404 302
POST certify:slug,draft                  403 200 403 404 404 404 404 302
POST certify:theirs,draft                404 404 404 404 404 404 404 302
GET  answer_file:slug,answer             200 200 200 404 404 404 404 302
GET  answer_file:theirs,answer           404 404 404 404 404 404 404 302
POST answer_several:slug                 403 200 200 404 404 404 404 302
GET  attachment:slug,attachment          200 200 200 404 404 404 404 302
GET  attachment:theirs,attachment        404 404 404 404 404 404 404 302
GET  carried_in:slug                     200 200 200 404 404 404 404 302
POST carried_in:slug                     403 200 200 404 404 404 404 302
GET  closed:slug,close                   200 200 200 404 404 404 404 302
GET  closed:theirs,close                 404 404 404 404 404 404 404 302
GET  condition:slug                      200 200 200 404 404 404 404 302
POST condition:slug                      403 200 200 404 404 404 404 302
GET  device:slug                         200 200 200 404 404 404 404 302
GET  device_availability:slug            200 200 200 404 404 404 404 302
GET  device_chart:slug                   200 200 200 404 404 404 404 302
GET  device_log:slug                     200 200 200 404 404 404 404 302
GET  device_log_export:slug,kind         200 200 200 404 404 404 404 302
GET  devices:slug                        200 200 200 404 404 404 404 302
GET  emissions:slug                      200 200 200 404 404 404 404 302
GET  export:slug,kind                    200 200 200 404 404 404 404 302
GET  month:slug,month                    200 200 200 404 404 404 404 302
POST month:slug,month                    200 200 200 404 404 404 404 302
GET  months:slug                         200 200 200 404 404 404 404 302
GET  periods:slug                        200 200 200 404 404 404 404 302
POST periods:slug                        200 200 200 404 404 404 404 302
POST period_add:slug                     200 200 200 404 404 404 404 302
GET  period_detail:slug,period           200 200 200 404 404 404 404 302
POST period_detail:theirs,period         404 404 404 404 404 404 404 302
POST period_end:slug,period              200 200 200 404 404 404 404 302
POST period_end:theirs,period            404 404 404 404 404 404 404 302
POST period_take_back:slug,period        200 200 200 404 404 404 404 302
POST period_take_back:theirs,period      404 404 404 404 404 404 404 302
GET  invalid_spans:slug                  200 200 200 404 404 404 404 302
POST invalid_add:slug                    200 200 200 404 404 404 404 302
GET  invalid_detail:slug,span            200 200 200 404 404 404 404 302
POST invalid_detail:theirs,span          404 404 404 404 404 404 404 302
POST invalid_take_back:slug,span         200 200 200 404 404 404 404 302
POST invalid_take_back:theirs,span       404 404 404 404 404 404 404 302
GET  permit:slug                         200 200 200 404 404 404 404 302
GET  quantity:slug,quantity              200 200 200 404 404 404 404 302
GET  quantity:theirs,quantity            404 404 404 404 404 404 404 302
POST setup_add:slug,key                  403 200 200 404 404 404 404 302
POST setup_attach:slug,entry             200 200 200 404 404 404 404 302
POST setup_attach:theirs,entry           404 404 404 404 404 404 404 302
POST setup_change:slug,entry             403 200 200 404 404 404 404 302
POST setup_change:theirs,entry           404 404 404 404 404 404 404 302
GET  setup_entry:slug,entry              200 200 200 404 404 404 404 302
GET  setup_entry:theirs,entry            404 404 404 404 404 404 404 302
POST setup_remove:slug,entry             403 200 200 404 404 404 404 302
POST setup_remove:theirs,entry           404 404 404 404 404 404 404 302
GET  setup_section:slug,key              200 200 200 404 404 404 404 302
GET  shipment:slug                       200 200 200 404 404 404 404 302
POST shipment:slug                       200 200 200 404 404 404 404 302
GET  stock:slug                          200 200 200 404 404 404 404 302
POST stock:slug                          200 200 200 404 404 404 404 302
POST withdraw_answer:slug,answer         403 200 200 404 404 404 404 302
POST withdraw_answer:theirs,answer       404 404 404 404 404 404 404 302
GET  notification:notification           404 302 404 404 404 404 404 302
POST notification:notification           404 302 404 404 404 404 404 302
POST delivery                            200 200 200 200 200 200 200 302
POST thresholds:slug                     403 200 200 404 404 404 404 302
GET  whole_calendar                      200 200 200 404 404 200 200 302
POST feed_settings                       200 200 200 404 404 200 200 302
GET  feed:feed                           200 200 200 200 200 200 200 200
GET  feed:key                            404 404 404 404 404 404 404 404
GET  deviations_export:slug,kind         200 200 200 404 404 404 404 302
POST deviations_several:slug             403 302 302 404 404 404 404 302
POST deviation_report:slug               200 200 200 404 404 404 404 302
POST deviation_correct:slug,reported     200 200 200 404 404 404 404 302
POST deviation_correct:theirs,reported   404 404 404 404 404 404 404 302
GET  deviation_file:slug,comment         200 200 200 404 404 404 404 302
GET  deviation_file:theirs,comment       404 404 404 404 404 404 404 302
GET  calendar:slug                       200 200 200 404 404 404 404 302
POST obligations_several:slug            403 302 302 404 404 404 404 302
POST task_add:slug                       403 200 200 404 404 404 404 302
POST obligation:slug,obligation          200 200 200 404 404 404 404 302
POST obligation:theirs,obligation        404 404 404 404 404 404 404 302
GET  obligation_file:slug,record         200 200 200 404 404 404 404 302
GET  obligation_file:theirs,record       404 404 404 404 404 404 404 302
POST obligation_take_back:slug,record    403 200 200 404 404 404 404 302
POST obligation_take_back:theirs,record  404 404 404 404 404 404 404 302
GET  notices:slug                        200 200 200 404 404 404 404 302
POST notice_begin:slug                   302 302 302 404 404 404 404 302
POST notice:slug,notice                  200 200 200 404 404 404 404 302
POST notice:theirs,notice                404 404 404 404 404 404 404 302
GET  notice_pdf:slug,notice              200 200 200 404 404 404 404 302
GET  notice_pdf:theirs,notice            404 404 404 404 404 404 404 302
GET  notice_proof:slug,sending           200 200 200 404 404 404 404 302
GET  notice_proof:theirs,sending         404 404 404 404 404 404 404 302
POST notice_take_back:slug,sending       403 200 200 404 404 404 404 302
POST notice_take_back:theirs,sending     404 404 404 404 404 404 404 302
GET  api.obligations:slug                200 200 200 404 404 404 404 401
POST pin                                 200 200 200 404 404 200 200 302
GET  today:slug                          200 200 200 404 404 404 404 302
POST round_sheet:slug                    200 200 200 404 404 404 404 302
POST round_state:slug                    200 200 200 404 404 404 404 302
POST round_correct:slug,round            200 200 200 404 404 404 404 302
POST round_correct:theirs,round          404 404 404 404 404 404 404 302
GET  round_worker:slug                   200 200 200 200 200 200 200 200
GET  round_manifest:slug                 200 200 200 200 200 200 200 200
GET  inspection:slug,round               200 200 200 404 404 404 404 302
GET  inspection:theirs,round             404 404 404 404 404 404 404 302
GET  inspection_photo:slug,photo         200 200 200 404 404 404 404 302
GET  inspection_photo:theirs,photo       404 404 404 404 404 404 404 302
GET  kit:slug                            200 200 200 404 404 404 404 302
POST kit:slug                            403 200 200 404 404 404 404 302
GET  kit_labels:slug                     200 200 200 404 404 404 404 302
GET  kit_blank:slug                      200 200 200 404 404 404 404 302
POST kit_revoke:slug,tablet              403 302 302 404 404 404 404 302
POST kit_revoke:theirs,tablet            404 404 404 404 404 404 404 302
POST plans:slug                          200 200 200 404 404 404 404 302
GET  plan:slug,plan                      200 200 200 404 404 404 404 302
POST plan:slug,plan_draft                200 200 200 404 404 404 404 302
POST plan:theirs,plan_draft              404 404 404 404 404 404 404 302
GET  plan_pdf:slug,plan                  200 200 200 404 404 404 404 302
GET  plan_pdf:theirs,plan                404 404 404 404 404 404 404 302
POST plan_routine:slug,plan_draft        200 200 200 404 404 404 404 302
POST plan_routine:theirs,plan_draft      404 404 404 404 404 404 404 302
POST plan_approve:slug,plan_draft        403 200 200 404 404 404 404 302
POST plan_approve:theirs,plan_draft      404 404 404 404 404 404 404 302
POST plan_end:slug,plan                  403 200 200 404 404 404 404 302
POST plan_end:theirs,plan                404 404 404 404 404 404 404 302
GET  api.plans:slug                      200 200 200 404 404 404 404 401
GET  api.inspections:slug                200 200 200 404 404 404 404 401
GET  api.schema                          200 200 200 200 200 200 200 200
GET  api.facilities                      200 200 200 200 200 200 200 401
GET  api.facility:slug                   200 200 200 404 404 404 404 401
GET  api.results:slug                    200 200 200 404 404 404 404 401
GET  api.deviations:slug                 200 200 200 404 404 404 404 401
GET  api.uploads:slug                    200 200 200 404 404 404 404 401
POST api.uploads:slug                    400 400 400 404 404 404 404 401
GET  api.upload:slug,upload              200 200 200 404 404 404 404 401
POST api.withdraw:slug,upload            400 400 400 404 404 404 404 401
POST api.withdraw:theirs,upload          404 404 404 404 404 404 404 401
POST api.readings:slug                   400 400 400 404 404 404 404 401
GET  api.upload:theirs,upload            404 404 404 404 404 404 404 401
GET  api.reports                         200 200 200 200 200 200 200 401
GET  api.report:certified                200 200 200 200 404 404 404 401
GET  api.report:draft                    200 200 200 404 404 404 404 401
GET  api.report_pdf:certified            200 200 200 200 404 404 404 401
GET  api.report_pdf:draft                200 200 200 404 404 404 404 401
"""
ROWS = [line.split() for line in TABLE.strip().splitlines()]
QUERIES = {"condition": "?permit=own-odor&id=C.1", "figure": "?name=NOx&window=month&period=2025-01"}
QUERIES |= {"round_sheet": "?equipment=OX", "round_state": "?source=K1", "plan_routine": "?kind=inspection"}
QUERIES |= dict.fromkeys(("device", "device_availability", "device_chart"), "?monitor=TT-1")


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(pattern, f"{pattern.namespace}." if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def test_the_table_lists_every_route():
    assert {route.partition(":")[0] for _, route, *_ in ROWS} == set(route_names(get_resolver()))


@pytest.fixture
def scene(world):
    world.facility = load(WITH_ODOR, world.organization, world.agency)
    with world.scope():
        yield records_of_every_kind(world)


def test_each_visitor_gets_the_listed_status(world, scene):
    wrong = {}
    for visitor in VISITORS.split():
        with transaction.atomic():
            wrong[visitor] = wrong_statuses(world, scene, visitor)
            transaction.set_rollback(True)
    assert wrong == {visitor: [] for visitor in wrong}


def wrong_statuses(world, scene, visitor):
    who, column = getattr(world, visitor), VISITORS.split().index(visitor)
    browser = signed_in(who) if who else Visitor()
    program = Visitor(headers={"Authorization": f"Token {issue_token(who, None)}"} if who else {})
    wrong = []
    for method, route, *statuses in ROWS:
        name, _, parts = route.partition(":")
        url = reverse(name.replace(".", ":"), args=[scene[part] for part in parts.split(",") if part])
        client = program if name.startswith("api.") else browser
        response = getattr(client, method.lower())(url + QUERIES.get(name, ""))
        if response.status_code != int(statuses[column]):
            wrong.append((method, route, response.status_code))
        if who is None and response.status_code == 302:
            assert response.url.startswith("/accounts/login/")
        if visitor in ("other_agency", "elsewhere", "outsider", "stranger") and "slug" not in parts:
            assert scene["slug"].encode() not in response.content, route
    return wrong
