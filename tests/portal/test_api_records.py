"""Each kind of record, written and read back through the API."""

from decimal import Decimal

import pytest

from compliance.reports.models import Report
from tests.api import Program, document
from tests.floor import BAGHOUSE, DEVICE, picture
from tests.world import FILES, SETUP, WITH_ODOR, wisconsin

CLAY = {"source": "K1", "item": "clay", "unit": "ton"}


@pytest.fixture
def staff(world):
    return Program(world, world.staff)


@pytest.fixture
def manager(world):
    return Program(world, world.manager)


def test_a_quantity_is_entered_corrected_and_taken_back(world, staff):
    made = staff.post("quantities/", month="2025-03", amount="1500.001", **CLAY)
    assert Decimal(world.result("2025-03").value) == Decimal("1.500001")
    assert staff.refused("quantities/", month="2025-03", amount="1500", **CLAY) == ["amount"]
    slip = {"amount": "16000", "unit": "ton", "reason": "Scale"}
    assert staff.refused(f"quantities/{made['id']}/correct/", **slip) == ["amount"]
    new = staff.post(f"quantities/{made['id']}/correct/", **slip, confirmed=True)
    assert [(row["amount"], row["corrects"]) for row in staff.rows("quantities/?month=2025-03")] == [
        ("16000", made["id"])
    ]
    assert staff.get(f"quantities/{made['id']}/")["corrected_by"] == new["id"]
    staff.refused(f"quantities/{made['id']}/correct/", 409, **slip)
    staff.refused(f"quantities/{made['id']}/take-back/", 409, reason="Twice")
    staff.post(f"quantities/{new['id']}/take-back/", reason="Another kiln's")
    assert (staff.rows("quantities/?first_month=2025-03"), world.result("2025-03").complete) == ([], False)


@pytest.mark.parametrize(
    "wrong", [{"amount": 1500.5}, {"month": "2025-05"}, {"day": "2025-02-01"}, {"unit": "smoots"}, {"source": "K9"}]
)
def test_a_wrong_quantity_names_its_field(staff, wrong):
    assert staff.refused("quantities/", **CLAY | {"month": "2025-03", "amount": "1500"} | wrong) == list(wrong)


def test_stock_a_shipment_and_closing_the_month(world, staff):
    setup = SETUP + "materials: [{id: paint, density: 10 lb/gal, content: {VOC: 50 %}}]\n"
    with world.at(FILES | {"facility.yaml": setup}):
        paint = {"source": "K1", "item": "paint", "unit": "gal"}
        used = staff.post("stock-counts/", month="2025-01", opening="10", purchases=["55", "5"], closing="20", **paint)
        share = staff.post("shipments/", first_month="2025-01", last_month="2025-01", amount="5", manifest="M", **paint)
        assert (used["amount"], Decimal(share["amount"]), share["fate"]) == ("50", 5, "waste")
        staff.refused("months/2025-01/close/", 409, digest="old")
        closed = staff.post("months/2025-01/close/", digest=staff.get("months/2025-01/")["digest"], note="Checked.")
        assert (closed["status"], closed["close"]["entered_by"]) == ("closed", "staff@example.com")
        assert staff.refused("quantities/", month="2025-01", amount="1", confirmed=True, **CLAY) == ["reason"]


def test_periods_and_invalid_spans_keep_the_offset_that_they_were_given(staff):
    begun = staff.post("periods/", source="K1", state="running", start="2025-04-15T13:00:00Z")
    assert (begun["start"], begun["end"]) == ("2025-04-15T08:00:00-05:00", None)
    ended = staff.post(f"periods/{begun['id']}/end/")
    period = {"source": "K1", "state": "running", "start": ended["start"], "end": "2025-04-15T09:00:00-05:00"}
    assert staff.refused(f"periods/{ended['id']}/correct/", **period) == ["reason"]
    assert staff.refused("periods/", **period | {"start": "2025-04-15T08:00"}) == ["start"]
    fixed = staff.post(f"periods/{ended['id']}/correct/", **period, reason="Log")
    assert [row["id"] for row in staff.rows("periods/?since=2025-04-01T00:00Z")] == [fixed["id"]]
    staff.post(f"periods/{fixed['id']}/take-back/", reason="It stood still")
    assert staff.post("periods/", source="K1", state="startup")["start"].startswith("2025-04-15T12:")

    span = {"monitor": "TT-1", "start": "2025-01-10T08:00-06:00", "end": "2025-01-10T08:10-06:00", "reason": "Probe"}
    made = staff.post("invalid-spans/", **span)
    span["end"] = "2025-01-10T08:20-06:00"
    assert staff.refused(f"invalid-spans/{made['id']}/correct/", **span) == ["correction_reason"]
    made = staff.post(f"invalid-spans/{made['id']}/correct/", **span, correction_reason="Longer")
    log = "readings/?monitor=TT-1&since=2025-01-10T14:00Z&before=2025-01-10T14:45Z"
    assert [(Decimal(r["value"]), r["in_invalid_span"]) for r in staff.rows(log)] == [
        (1510, True),
        (1520, True),
        (1530, False),
    ]
    staff.post(f"invalid-spans/{made['id']}/take-back/", reason="It was fine")
    assert staff.rows("invalid-spans/") == []


def test_the_set_up_is_changed_under_the_rules_of_its_form(world, staff, manager):
    spec = {"id": "GM", "source": "K1", "item": "clay", "unit": "ton"}
    staff.refused("setup-entries/", 403, section="meters", spec=spec)
    for wrong, field in (({"unit": 5}, "spec.unit"), ({"source": "K9"}, "spec.source"), ({"colour": "red"}, "spec")):
        assert manager.refused("setup-entries/", section="meters", spec=spec | wrong) == [field]
    meter = manager.post("setup-entries/", section="meters", spec=spec)
    manager.post(f"setup-entries/{meter['id']}/remove/", version=1, reason="Not ours")
    for entry in manager.rows("setup-entries/"):
        same = manager.post(f"setup-entries/{entry['id']}/change/", version=1, spec=entry["spec"], reason="None")
        assert same["spec"] == entry["spec"]
    (factor,) = staff.rows("setup-entries/?section=factors")
    change = {"version": 1, "spec": factor["spec"] | {"value": "4 lb/ton"}, "reason": "Tested"}
    assert manager.post(f"setup-entries/{factor['id']}/change/", **change)["version"] == 2
    assert Decimal(world.result("2025-01").value) == 2
    manager.refused(f"setup-entries/{factor['id']}/change/", 409, **change | {"spec": factor["spec"]})
    attached = staff.post(f"setup-entries/{factor['id']}/attach/", file=document())
    assert staff.client.get(staff.url(f"attachments/{attached['id']}/file/")).content == b"Proof"
    actions = [entry["action"] for entry in staff.rows(f"audit-entries/?subject={factor['id']}")]
    assert actions == ["setup.changed", "setup.attached"]

    manager.post("setup-entries/", section="meters", spec=spec)
    upload = staff.post("meter-readings/", time="2025-04-01T08:00Z", counts={"GM": "100"})
    assert staff.get(f"uploads/{upload['id']}/")["status"] == "stored"
    assert staff.refused("meter-readings/", time="2025-04-02T08:00Z", counts={"GM": "10"}) == ["counts.GM"]


def test_a_new_facility_with_its_own_permit_agency_thresholds_and_plan(world, manager):
    admin, new = Program(world, world.admin), {"organization": "kilns", "name": "Two", "timezone": "America/Denver"}
    assert manager.refused("/facilities/", **new) == ["organization"]
    made = admin.post("/facilities/", **new)
    at = f"/facilities/{made['slug']}/"
    assert admin.post(f"{at}link-agency/", agency="air", replaces=None)["agency"] == "air"
    admin.refused(f"{at}link-agency/", 409, agency=None, replaces=None)
    pack = manager.post(f"{at}packs/", title="Odor", start="2025-01-01")
    change = {"version": 1, "text": WITH_ODOR["permits/odor.yaml"], "reason": "Written out"}
    assert manager.refused(f"{at}packs/{pack['id']}/change/", **change | {"text": "id: ["}) == ["text"]
    assert manager.post(f"{at}packs/{pack['id']}/change/", **change)["version"] == 2
    assert [one["takes_answers"] for one in manager.rows(f"{at}conditions/?permit=own-odor")] == [True]
    answer = {"permit": "own-odor", "condition": "C.1", "first_day": "2025-01-01", "last_day": "2025-04-01"}
    given = manager.post(f"{at}answers/", **answer, answer="met", statement="Walked the fence.")
    manager.post(f"{at}answers/{given['id']}/withdraw/", reason="Too soon")
    assert manager.rows(f"{at}answers/") == []
    copy = admin.post("/facilities/", **new | {"name": "Three"}, copy_of=world.facility.slug, start="2025-03-01")
    assert len(admin.rows(f"/facilities/{copy['slug']}/setup-entries/?section=monitors")) == 1

    held = manager.get("thresholds/")
    assert manager.post("thresholds/change/", **held | {"limit_percents": [70]})["limit_percents"] == [70]
    manager.refused("thresholds/change/", 409, **held)
    lines = [CLAY | {"amounts": {"2025-05": "900.5"}}]
    assert manager.post("use-plan/change/", version=1, lines=lines) == {"version": 2, "lines": lines}
    assert manager.refused("use-plan/change/", version=2, lines=[lines[0] | {"item": "caly"}]) == ["lines[0]"]


def test_a_deviation_from_its_report_to_its_notice(world, staff, manager):
    facts = {"label": "Smoke", "condition": "7.10", "start": "2025-04-14T10:00Z", "discovered_on": "2025-04-14"}
    facts |= {"description": "Gray.", "found_by": "A round.", "end": "2025-04-14T11:00Z"}
    made = staff.post("deviations/", **facts)
    at = f"deviations/{made['id']}/"
    assert (made["start"], made["status"]) == ("2025-04-14T05:00:00-05:00", "possible")
    seen = staff.post(f"{at}correct/", version=made["version"], **facts | {"label": "Black smoke"})["version"]
    manager.refused(f"{at}confirm/", 409, version=made["version"])
    seen = manager.post(f"{at}confirm/", version=seen)["version"]
    staff.refused(f"{at}correct/", 403, version=seen, **facts)
    account = {"cause_class": "control_equipment", "cause": "A fan.", "corrective_action": "Mended."}
    assert manager.post(f"{at}explain/", version=seen, **account)["status"] == "explained"
    assert staff.post(f"{at}comment/", file=document())["file"]["size"] == 5

    action = staff.post(f"{at}add-action/", title="Buy a fan", owner="Staff@example.com", due="2025-05-01")
    due = f"obligations/{action['id']}/"
    assert manager.post(f"{due}assign/", owner="admin@example.com")["owner"] == "admin@example.com"
    done = manager.post(f"{due}complete/", outcome="done", done_on="2025-04-15", note="Bought.")
    assert staff.get(due)["status"] == "met"
    staff.refused(f"completions/{done['id']}/take-back/", 403, reason="No")
    manager.post(f"completions/{done['id']}/take-back/", reason="Wrong fan")
    assert (staff.get(due)["status"], staff.rows("completions/")) == ("coming", [])

    letter = staff.post("letters/", kind="deviation", deviations=[made["id"]])
    at = f"letters/{letter['id']}/"
    changed = staff.post(f"{at}change/", version=1, recipient="The agency", signer="Pat", signer_title="Manager")
    manager.refused(f"{at}finish/", 409, version=1)
    manager.post(f"{at}finish/", version=changed["version"])
    sent = staff.post(f"{at}record-sending/", to="agency", method="mail", sent_on="2025-04-15")
    assert staff.get(at)["status"] == "sent"
    manager.post(f"sendings/{sent['id']}/take-back/", reason="Still on the desk")
    assert (manager.post(f"{at}reopen/")["status"], staff.post(f"{at}discard/")["status"]) == ("draft", "discarded")

    gap = staff.rows("deviations/?kind=gap")[0]
    assert (
        manager.post(f"deviations/{gap['id']}/dismiss/", version=gap["version"], reason="Idle")["status"] == "dismissed"
    )
    task = {"title": "Send the log", "owner": "staff@example.com", "due": "2025-06-01"}
    assert manager.refused("tasks/", **task, within="3 days") == ["within"]
    manager.post("tasks/", **task)
    assert [one["owner"] for one in staff.rows("obligations/?first_day=2025-06-01")] == ["staff@example.com"]


def test_a_plan_is_written_and_its_round_is_walked(world, staff, manager):
    with world.at(BAGHOUSE):
        at = f"plans/{staff.post('plans/', equipment=DEVICE)['id']}/"
        plan = staff.post(f"{at}change/", version=1, sections={"responsible": "The millwright"})
        items = [{"text": "Amps", "is_number": True, "min": "0", "max": "5"}, {"monitor": "DP-1"}]
        routine = {"kind": "inspection", "title": "Fan", "every": "1 week", "items": items}
        plan = staff.post(f"{at}save-routine/", version=plan["version"], **routine)
        plan = staff.post(f"{at}remove-routine/", version=plan["version"], key=plan["routines"][0]["key"])
        assert plan["routines"][-1]["items"][0]["min"] == "0"
        manager.post(f"{at}approve/", version=plan["version"], effective_on="2025-04-15", checked=True)

        sheet = next(one for one in staff.rows("sheets/") if one["title"] == "Fan")
        amps, drop = (item["id"] for item in sheet["items"])
        answers, fill_in = {amps: {"value": "6"}, drop: {"value": "3"}}, f"sheets/{sheet['id']}/fill-in/"
        assert staff.refused(fill_in, answers=answers) == [f"answers.{amps}.looked_again", f"answers.{amps}.note"]
        answers[amps] |= {"looked_again": True, "note": "Called."}
        made = staff.post(fill_in, answers=answers, photos=[document("a.png", picture())])
        assert (made["outcome"], len(staff.rows("obligations/?origin=action")), len(staff.rows("photos/"))) == (
            "fail",
            1,
            1,
        )
        answers[amps] = {"value": "4"}
        fixed = staff.post(f"inspections/{made['id']}/correct/", answers=answers, reason="Typing mistake")
        assert (fixed["outcome"], fixed["corrects"]) == ("pass", made["id"])
        staff.post(f"inspections/{fixed['id']}/take-back/", reason="Another fan")
        logged = staff.post("inspections/", equipment=DEVICE, time="2025-04-15T12:00Z", outcome="pass")
        assert staff.rows("inspections/") == [logged]
        assert manager.post(f"{at}end/", reason="Sold")["status"] == "retired"
        assert staff.get(f"sheets/readings-{DEVICE}/")["equipment"] == DEVICE


def test_a_report_from_its_draft_to_its_review(world, staff, manager):
    world.explain_all()
    at = f"reports/{staff.post('reports/', kind='annual', period='2025')['id']}/"
    draft = staff.get(at)
    assert "gap" in [one["kind"] for one in draft["obstacles"]]
    staff.post(f"{at}disclose/", gaps=[gap["text"] for gap in draft["gaps"]], explanation="Lost.")
    manager.refused(f"{at}approve/", 409, digest=draft["digest"])
    manager.post(f"{at}send-back/", digest=staff.get(at)["digest"], comment="Say more.")
    staff.post(f"{at}rebuild/", remarks="More.")
    assert manager.post(f"{at}approve/", digest=staff.get(at)["digest"])["status"] == "approved"
    manager.refused(f"{at}submit/")
    world.certify(Report.objects.get(), then=lambda signed: None)
    manager.post(f"{at}submit/")
    filed = manager.post(f"{at}record-filing/", recipient="EPA", method="mail", filed_on="2025-04-15")
    manager.post(f"filings/{filed['id']}/take-back/", reason="Not yet")

    regulator, review = Program(world, world.regulator), f"/reviews/{draft['id']}/"
    change = {"version": regulator.get(review)["version"], "assignee": "regulator@example.net", "checked": []}
    assert regulator.refused(f"{review}change/", **change | {"assignee": "staff@example.com"}) == ["assignee"]
    regulator.post(f"{review}change/", **change)
    regulator.post(f"{review}remark/", kind="note", text="Private.")
    assert regulator.post(f"{review}remark/", kind="question", text="Why?")["status"] == "returned"
    said = manager.post(f"{at}answer/", text="Because.")["correspondence"]
    assert [one["text"] for one in said] == ["Why?", "Because."]
    assert staff.refused(f"{at}rebuild/") == ["remarks"]
    amendment = staff.post(f"{at}rebuild/", remarks="A correction.")
    manager.post(f"reports/{amendment['id']}/discard/")
    assert [one["id"] for one in staff.rows("/reports/?kind=annual")] == [draft["id"]]

    asked = regulator.post("/records-requests/", facility=world.facility.slug, text="The log.")
    days = {"first_day": "2025-01-10", "last_day": "2025-01-10", "until": "2025-05-01"}
    release = manager.post("releases/", request=asked["id"], logs=["TT-1"], **days)
    copy = regulator.url(f"/released-files/{regulator.rows('/released-files/')[0]['id']}/file/")
    assert b"1510" in regulator.client.get(copy).content
    manager.post(f"releases/{release['id']}/end/")
    assert regulator.client.get(copy).status_code == 404


def test_changes_are_recorded_and_proposals_decided(world, staff, manager):
    with world.at(wisconsin()):
        staff.post("quantities/", month="2025-01", source="B1", item="gas", amount="1", unit="MMcf")
        for name in ("B2", "B3"):
            manager.post("setup-entries/", section="sources", spec={"id": name, "from": "2025-04-01"})
        first, second = staff.rows("proposals/")
        change = {"made_on": "2025-04-01", "description": "A boiler.", "was_modeled": True}
        assert staff.refused(f"proposals/{first['id']}/accept/", **change, analysis=first["analysis"]) == ["analysis"]
        accepted = staff.post(f"proposals/{first['id']}/accept/", **change, analysis="12 of 150.")
        staff.refused(f"proposals/{second['id']}/dismiss/", 403, reason="Always there")
        manager.post(f"proposals/{second['id']}/dismiss/", reason="Always there")
        typed = staff.post("changes/", **change, analysis="14 of 150.")
        manager.post(f"changes/{typed['id']}/take-back/", reason="Twice")
        assert (staff.rows("changes/"), staff.rows("proposals/")) == ([accepted], [])


def test_people_are_invited_and_given_roles(world, manager):
    admin, slug = Program(world, world.admin), world.facility.slug
    grant = {"organization": "kilns", "email": "new@example.com", "role": "staff"}
    assert manager.refused("/invitations/", **grant, facilities=None) == ["organization"]
    assert admin.refused("/invitations/", **grant, facilities=[]) == ["facilities"]
    invited = admin.post("/invitations/", **grant, facilities=[slug])
    again = admin.post(f"/invitations/{invited['id']}/resend/")
    assert (again["facilities"], again["link"] != invited["link"]) == ([slug], True)
    assert "link" not in admin.rows("/invitations/")[0]
    admin.post(f"/invitations/{again['id']}/revoke/")
    role = admin.post("/roles/", **grant | {"email": "staff@example.com", "role": "manager"}, facility=slug)
    assert admin.post(f"/roles/{role['id']}/change/", version=1, role="manager", may_sign=True)["may_sign"]
    admin.refused(f"/roles/{role['id']}/end/", 409, version=1)
    admin.post(f"/roles/{role['id']}/end/", version=2)
    assert (len(admin.rows("/roles/")), manager.rows("/roles/"), manager.rows("/audit-entries/")) == (3, [], [])
    assert len(admin.rows(f"/audit-entries/?subject={role['id']}")) >= 2
    assert manager.post(f"/notifications/{manager.rows('/notifications/')[0]['id']}/acknowledge/")["read_at"]
