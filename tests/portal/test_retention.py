"""Nothing is deleted, and a facility is archived instead."""

from datetime import timedelta

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, models, transaction
from django.urls import reverse

from compliance import pipeline
from compliance.accounts.tokens import issue_token
from compliance.assessments.queries import assessment_of
from compliance.facilities.archiving import archive, bring_back
from compliance.ledger import audit
from compliance.ledger.append_only import KEPT
from compliance.ledger.archived import is_archived
from compliance.ledger.models import AuditEntry
from compliance.notifications.models import Mail, Notification
from compliance.obligations.queries import obligations_of
from compliance.plans.tablets import enroll
from compliance.tracking import follow_up
from portal.archived import STILL_OPEN
from portal.web.rounds.access import TABLET_COOKIE
from tests.portal.route_table import ROWS
from tests.world import Visitor, signed_in, wisconsin


def test_no_deletion_spreads():
    ours = (model for model in apps.get_models() if model.__module__.startswith("compliance."))
    keys = [field for model in ours for field in model._meta.fields if field.remote_field]
    assert {key.remote_field.on_delete for key in keys} == {models.PROTECT}


def test_an_archived_facility_is_read_everywhere_written_nowhere_and_never_deleted(full_world):
    world, scene = full_world, full_world.scene
    tablet = Visitor()
    tablet.cookies[TABLET_COOKIE] = enroll(world.facility, "Dock", by=world.manager)
    browser = signed_in(world.admin)
    program = Visitor(headers={"Authorization": f"Token {issue_token(world.admin, None)}"})
    archive(world.facility, world.facility.today, "Sold", by=world.admin)
    written, wrong = audit.entries_of(world.facility).exclude(action="facility.exported"), []
    count = written.count()
    for row in (row for row in ROWS if row.parts[:1] == ("slug",)):
        usual = row.status("admin")
        if row.name.replace(".", ":") in STILL_OPEN and (row.method, usual) != ("GET", 200):
            continue
        response = (program if row.name.startswith("api.") else browser).generic(row.method, row.url(scene))
        if response.status_code != (usual if row.method == "GET" else 409):
            wrong.append((str(row), response.status_code))
    assert wrong == []
    sheet = world.url("round_sheet") + "?equipment=OX"
    assert "Archived from Apr 15, 2025" in tablet.get(world.url("today")).text
    assert "Buy a probe" not in browser.get(reverse("whole_calendar")).text
    assert tablet.post(sheet, {"person": world.staff.id}).status_code == 409
    queued = tablet.post(sheet, {"person": world.staff.id}, headers={"Accept": "application/json"})
    assert "is archived" in queued.json()["problems"][0]["message"]
    assert written.count() == count
    assert browser.post(world.url("kit_revoke", scene["tablet"])).status_code == 302

    tables = {model._meta.label: model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    for table in (tables[label] for label in KEPT):
        is_sqlite = connection.vendor == "sqlite"
        sweeping = f"REPLACE INTO {table} SELECT * FROM {table}" if is_sqlite else f"TRUNCATE {table} CASCADE"
        for statement in (f"DELETE FROM {table}", sweeping):
            connection.check_constraints()
            with pytest.raises(IntegrityError, match="no legal record is deleted"), transaction.atomic():
                connection.cursor().execute(statement)


def test_djangos_own_commands_delete_nothing(world):
    count = AuditEntry.objects.count()
    connection.check_constraints()
    with pytest.raises(CommandError, match="couldn't be flushed"), transaction.atomic():
        call_command("flush", interactive=False)
    with pytest.raises(CommandError, match="would drop records"):
        call_command("migrate", "reviews", "zero", verbosity=0)
    assert AuditEntry.objects.count() == count


def test_archiving_warns_first_and_moves_it_to_its_own_list(world):
    admin, url, given = signed_in(world.admin), world.url("setup_archive"), {"day": "2025-04-01", "why": "Sold <b>"}
    assert "1 deviation undecided" in admin.post(url, given).text
    assert not is_archived(world.facility)
    for _ in range(2):
        assert admin.post(url, given | {"understood": "on"}).status_code == 302
    assert audit.entries_of(world.facility).filter(action="facility.archived").count() == 1
    assert "Sold &lt;b&gt;" in signed_in(world.staff).get(world.url("facility")).text
    with world.at(wisconsin()):
        home = admin.get("/")
        assert [row.standing.facility for row in home.context["rows"]] == [world.facility]
        assert {one.facility for one in home.context["deviations"]} <= {world.facility}
        assert "Example Kiln" in admin.get("/?archived").text
    assert admin.post(url, {"back": "", "why": "The sale fell through"}).status_code == 302
    assert len(admin.get("/").context["rows"]) == 2


def test_it_goes_quiet_from_its_day_but_the_agency_still_sees_what_is_overdue(world, now):
    with world.at(wisconsin()):
        facility, regulator = world.facility, signed_in(world.regulator)
        archive(facility, facility.today + timedelta(days=1), "Closing", by=world.admin)
        assert signed_in(world.staff).post(world.url("uploads")).status_code == 200
        overdue = len(regulator.get(reverse("queue"), {"state": "overdue"}).context["table"].rows)
        pipeline.send_mail()

        def state():
            told = Notification.objects.filter(facility=facility).count()
            mails = Mail.objects.filter(subject__contains=facility.name).count()
            return assessment_of(facility).as_of, obligations_of(facility).count(), told, mails

        before = state()
        now.shift(timedelta(days=5))
        world.tick()
        pipeline.send_mail()
        assert state() == before
        now.shift(timedelta(days=400))
        follow_up(facility)
        assert state()[2] == before[2]
        assert (
            0
            < overdue
            <= len(signed_in(world.regulator).get(reverse("queue"), {"state": "overdue"}).context["table"].rows)
        )
        bring_back(facility, "Reopened", by=world.admin)
        pipeline.work()
        assert state()[0] > before[0]
        assert state()[2] > before[2]
