"""Every kind of record that can change shows who changed it, when, from what, to what and why."""

from dataclasses import replace
from datetime import timedelta

import pytest
from django.urls import reverse

from calculations.units import Amount
from compliance.accounts.services import change_role
from compliance.deviations import services as deviations
from compliance.deviations.models import Deviation
from compliance.facilities.archiving import archive, bring_back
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.own_packs import add_attestations
from compliance.facilities.queries import entries_in
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.monitoring import quantities
from compliance.monitoring.models import Period, Quantity
from compliance.monitoring.periods import save_period
from compliance.monitoring.typed_spans import Typing
from compliance.obligations.models import Obligation
from compliance.obligations.services import assign
from compliance.plans.entries import Correction
from compliance.plans.models import Checklist
from portal.web.audit.kinds import entry_url, kind_of
from tests.floor import fill
from tests.scene import records_of_every_kind
from tests.world import WITH_ODOR, load, signed_in

WHY = "A typing mistake"


@pytest.fixture
def scene(world):
    world.facility = load(WITH_ODOR, world.organization, world.agency)
    with world.scope():
        yield records_of_every_kind(world)


def by_services(world, scene):
    """Changes a record of each kind, and gives its page, a label, and the values before and after."""
    facility, who, url = world.facility, world.admin, world.url
    old = Quantity.objects.get(amount="1000")
    change = quantities.Change(
        old, replace(old.record, amount=Amount(old.record.amount.value + 1, old.record.amount.unit))
    )
    quantities._save(quantities.Entering(facility, who, "q", WHY), [change])
    yield url("quantity", old.id), "Amount", "1000 ton", "1001 ton", WHY
    period = Period.objects.earliest("start")
    save_period(Typing(facility, who, "p", WHY), replace(period.record, end=period.end + timedelta(minutes=5)), period)
    yield url("period_detail", period.id), "Until", "09:00", "09:05", WHY
    sheet = Checklist.objects.get(inspection=scene["round"])
    fill(world, "", "fail", "pass", "pass", by=who, correction=Correction(sheet, WHY))
    yield url("inspection", scene["round"]), "Outcome", "Passed", "Failed", WHY
    source = entries_in(facility, "sources").get()
    edit_setup(
        facility, [Edit("sources", source, source.spec | {"name": "Oven"})], reason=WHY, by=who, fits=lambda *_: None
    )
    yield url("setup_entry", source.id), "Name", "Kiln", "Oven", WHY
    own = add_attestations(facility, [{"id": "C.1", "title": "No smell", "check": "attestation"}], by=who)
    yield url("own_permit", own.id), "Conditions C.1 › title", "No odor", "No smell", ""
    assign(facility, [Obligation.objects.get(id=scene["obligation"])], world.manager, every=False, by=who)
    yield url("obligation", scene["obligation"]), "Owner", "Staff", "Manager", ""
    deviation = Deviation.objects.get(id=scene["reported"])
    deviations.dismiss([(deviation, deviation.version)], WHY, by=who)
    yield url("deviation", deviation.id), "Status", "Possible", "Dismissed", WHY
    role = world.staff.memberships.get()
    change_role(role, role.version, "manager", may_sign=False, by=who)
    yield reverse("role", args=[role.id]), "Role", "staff", "manager", ""
    archive(facility, facility.today, "Sold", by=who)
    bring_back(facility, WHY, by=who)
    yield url("setup_archive"), "Archived from", "Apr 15, 2025", "", WHY


def by_pages(world, scene, client):
    url, condition = world.url, world.url("condition") + "?permit=own-odor&id=C.1"
    alerts = {"version": 1, "limit_percents": "80, 90", "reminder_days": "7", "silent_hours": 3, "escalation_hours": 24}
    for route, part, page, *change in (
        ("invalid_take_back", "span", url("invalid_detail", scene["span"]), "Reason", "Calibration", "", WHY),
        ("withdraw_answer", "answer", condition, "Answer", "It was kept throughout", "Withdrawn", WHY),
        (
            "obligation_take_back",
            "record",
            url("obligation", scene["obligation"]),
            "Outcome",
            "done",
            "Taken back",
            WHY,
        ),
        ("plan_end", "plan", url("plan", scene["plan"]), "Status", "Approved", "Retired", WHY),
        ("notice_take_back", "sending", url("notice", scene["notice"]), "Status", "Sent", "Ready to send", WHY),
        ("report_filing_back", "filing", url("report", scene["certified"]), "How", "By mail", "", WHY),
        ("report_change_back", "change", url("report_changes"), "Description", "A fan.", "", WHY),
        ("thresholds", "", url("thresholds"), "A monitor gone silent (hours)", "2", "3", ""),
    ):
        given = {"why": WHY, "reason": WHY, "key": route, **alerts}
        assert client.post(url(route, *filter(None, [scene.get(part)])), given).status_code == 302, route
        yield page, *change
    assert client.post(url("report_discard", scene["draft"]), {"why": WHY}).status_code == 302


def test_each_kind_of_record_has_its_history_and_each_entry_a_page(world, scene):
    client = signed_in(world.admin)
    for changes in (by_services(world, scene), by_pages(world, scene, client)):
        for page, label, before, after, why in changes:
            shown = client.get(page)
            assert "components/history.html" in [template.name for template in shown.templates], page
            step = next(step for step in shown.context["latest"] if step.who == world.admin.signature)
            found = next((change for change in step.changes if change.label == label), None)
            assert found, (page, step)
            assert before in found.before, (page, found)
            assert after in found.after if after else not found.after, (page, found)
            assert (step.why, "Apr 15, 2025" in step.when or "2025-04-15" in step.when) == (why, True), page
    withdrawn = AuditEntry.objects.filter(facility=world.facility, action="upload.withdrawn").earliest("number")
    assert "Wrong file" in [one.why for one in client.get(world.url("upload", withdrawn.subject)).context["latest"]]
    assert client.get(world.url("releases")).context["latest"][0].changes[0].after == "Apr 15, 2025"

    entries = audit.for_people(AuditEntry.objects.exclude(facility__slug=scene["theirs"])).order_by("number")
    links = set()
    for entry in {entry.action: entry for entry in entries}.values():
        assert kind_of(entry.action) != "Other", entry.action
        links.add(client.get(entry_url(entry)).context["record_url"])
    assert {link: status for link in links - {""} if (status := client.get(link).status_code) != 200} == {}
    page = client.get(entry_url(entries.filter(action="quantities.entered").last()))
    assert (page.context["step"].changes, page.context["step"].why) == (
        [("K1, clay, 2025-01", "1000 ton", "1001 ton")],
        WHY,
    )
