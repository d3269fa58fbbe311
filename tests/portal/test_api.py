import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client

from calculations import evaluate, read_folder
from compliance import pipeline
from compliance.accounts.models import Organization, Token
from compliance.accounts.services import body_named, change_role, give_role
from compliance.accounts.tokens import issue_token
from compliance.assessments.queries import assessment_of
from compliance.ledger.audit import canonical
from compliance.ledger.scoping import within
from compliance.transfer.exporting import export_folder
from compliance.transfer.loading import load_folder
from tests.world import FILES, QUANTITIES, Visitor, load, log, signed_in

CASES = [
    *("batch-plant", "can-line", "coating-plant", "night-shift", "odd-records", "on-the-limit"),
    *("pellet-mill", "pellet-mill-co", "power-plant", "power-plant-day", "revised-mill"),
]


def api(who, organization=None):
    return Visitor(headers={"Authorization": f"Token {issue_token(who, organization)}"})


def everything(client, url):
    rows = []
    while url:
        page = client.get(url).json()
        rows, url = rows + page["results"], page["next"]
    return rows


def send(world, client, text, **options):
    data = {"file": SimpleUploadedFile("file.csv", text.encode()), **options.pop("data", {})}
    return client.post(world.url("api:uploads"), data, **options)


@pytest.mark.parametrize("case", CASES)
def test_the_portal_and_its_export_agree_with_evaluate(world, shared, now, case, tmp_path):
    now.move_to("2026-02-10T12:00:00Z")
    folder = read_folder(shared / "cases" / case)
    facility = load_folder(folder, world.organization, None)
    pipeline.work()
    with within(facility):
        wanted = evaluate(folder.permits, folder.facility, folder.records, assessment_of(facility).as_of).as_json()
        export_folder(facility, tmp_path)
        exported = read_folder(tmp_path)
        found = evaluate(exported.permits, exported.facility, exported.records, assessment_of(facility).as_of)
    assert found.as_json() == wanted
    assert [note for note in exported.notes if "Identical rows add up" not in note] == []
    for part, route in (("results", "results"), ("deviations", "deviations"), ("due", "obligations")):
        rows = everything(api(world.staff), f"/api/v1/facilities/{facility.slug}/{route}/?page_size=400")
        if part == "deviations":
            # A folder cannot show a closed month or a sent letter, so only the portal judges deadlines.
            missed = {row["obligation"] for row in rows if row["kind"] == "deadline"}
            rows = [row for row in rows if row["kind"] != "deadline"]
        if part == "due":
            past = [row for row in rows if row["date"] and row["date"] < (row["met_on"] or "2026-02-10")]
            assert missed == {row["id"] for row in past}
            assert {row["status"] for row in past} <= {"overdue", "met_late"}
            # Nor can it show a malfunction plan.
            rows = [row for row in rows if row["origin"] != "plan"]
        assert len(rows) == len(wanted[part])
        served = ({key: row[key] for key in wanted[part][0]} for row in rows)
        assert sorted(map(canonical, served)) == sorted(map(canonical, wanted[part]))


def test_an_upload_is_accepted_and_then_says_what_became_of_it(world):
    client = api(world.staff)
    response = send(world, client, log("2025-03-10 08:00", 1510, -999))
    assert (response.status_code, response.json()["status"]) == (202, "waiting")
    assert client.get(world.url("api:facility")).json()["busy"]
    pipeline.work()
    done = client.get(response["Location"]).json()
    assert (done["status"], done["counts"][0]["stored"], done["counts"][0]["invalid"]) == ("stored", 1, 1)


def test_a_refused_upload_names_the_row(world):
    client = api(world.staff)
    location = send(world, client, QUANTITIES + "2025-03,K9,clay,1,ton\n")["Location"]
    pipeline.work()
    (problem,) = client.get(location).json()["problems"]
    assert (problem["file"], problem["row"], problem["field"]) == ("file.csv", 2, "source")


def test_an_idempotency_key_makes_an_upload_safe_to_repeat(world):
    client, key = api(world.staff), {"headers": {"Idempotency-Key": "march"}}
    first, again = (send(world, client, log("2025-03-10 08:00", 1510), **key) for _ in range(2))
    assert first.json()["id"] == again.json()["id"]
    assert send(world, client, log("2025-03-10 08:00", 1511), **key).status_code == 400


@pytest.mark.parametrize(("field", "value"), [("timezone", "Mars/Olympus"), ("date_order", "myd")])
def test_a_bad_option_names_its_field(world, field, value):
    response = send(world, api(world.staff), log("2025-03-10 08:00", 1510), data={field: value})
    assert (response.status_code, response.json()["problems"][0]["field"]) == (400, field)


def test_a_deviation_that_vanished_is_listed_only_by_its_status(world):
    world.upload(log("2025-03-10 08:00", 1510, 1510, 1510, 1510))
    client = api(world.staff)
    assert everything(client, world.url("api:deviations")) == []
    assert len(everything(client, world.url("api:deviations") + "?status=no_longer_found")) == 1


def test_a_regulator_gets_the_certified_report_alone(world):
    client = api(world.regulator)
    report = world.approved()
    assert everything(client, "/api/v1/reports/") == everything(client, "/api/v1/facilities/") == []
    world.certify(report)
    (listed,) = everything(client, "/api/v1/reports/")
    pdf = client.get(f"/api/v1/reports/{listed['id']}/pdf/", headers={"Accept": "application/pdf"})
    assert (listed["status"], listed["pdf_sha256"]) == ("certified", hashlib.sha256(pdf.content).hexdigest())


def test_a_token_can_be_limited_to_one_of_a_consultants_organizations(world):
    other = body_named(Organization, "other")
    theirs = load(FILES, other)
    give_role(world.staff, other, "manager")
    assert len(everything(api(world.staff), "/api/v1/facilities/")) == 2
    assert [row["slug"] for row in everything(api(world.staff, other), "/api/v1/facilities/")] == [theirs.slug]


def test_a_token_is_stored_hashed_and_reaches_nothing_once_the_role_ends(world):
    secret = issue_token(world.staff, None)
    assert secret[3:] not in str(list(Token.objects.values()))
    change_role(world.staff.memberships.get(), 1, None, may_sign=False, by=world.admin)
    assert Client(headers={"Authorization": f"Token {secret}"}).get(world.url("api:results")).status_code == 404


def test_neither_a_wrong_token_nor_a_session_opens_the_api(world):
    assert Client(headers={"Authorization": "Token al_é"}).get("/api/v1/facilities/").status_code == 401
    assert signed_in(world.staff).get("/api/v1/facilities/").status_code == 401


def test_the_schema_is_valid(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/reports/{id}/pdf/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.parametrize(
    ("route", "query"), [("results", "name=nox"), ("results", "window=week"), ("deviations", "kind=gaps")]
)
def test_a_mistyped_filter_is_refused_and_not_answered_with_an_empty_list(world, route, query):
    assert api(world.staff).get(f"{world.url(f'api:{route}')}?{query}").status_code == 400
