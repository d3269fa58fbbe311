"""What holds at every address of the API."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

from django.db import connection
from django.utils import timezone

from compliance.accounts.models import Organization
from compliance.accounts.services import body_named, give_role
from compliance.deviations.queries import deviations_of
from compliance.ledger.models import AuditEntry
from compliance.ledger.scoping import within
from compliance.obligations.queries import obligations_of
from compliance.obligations.services import open_action
from compliance.reviews import releases
from compliance.reviews.queries import dealing_with
from portal.api.receipts.models import Receipt
from tests.api import Program
from tests.floor import approved, drafted
from tests.world import FILES, World, load, member

KEY = {"Idempotency-Key": "k"}
CHANGE = {"made_on": "2025-04-01", "description": "A fan.", "was_modeled": False, "analysis": "None."}


def answer_of(response):
    return response.status_code, response.content, response.get("Location")


def test_a_repeat_gets_the_first_answer_and_stores_nothing(world, now):
    manager, gap = Program(world, world.manager), world.deviations()[0]
    confirm, seen = f"deviations/{gap.id}/confirm/", {"version": gap.version}
    assert manager.send(confirm, {"version": 99}, **KEY).status_code == 409
    first, entries = manager.send(confirm, seen, **KEY), AuditEntry.objects.count()
    assert (first.status_code, answer_of(manager.send(confirm, seen, **KEY))) == (200, answer_of(first))
    for address, body in ((confirm, {"version": 2}), ("changes/", CHANGE)):
        assert manager.send(address, body, **KEY).json()["problems"][0]["field"] == "Idempotency-Key"
    assert AuditEntry.objects.count() == entries
    assert Program(world, world.staff).send("changes/", CHANGE, **KEY).status_code == 201
    now.shift(timedelta(days=31))
    assert (manager.send("changes/", CHANGE, **KEY).status_code, Receipt.objects.count()) == (201, 1)


def test_a_kept_answer_does_not_give_an_invitation_away(world):
    admin = Program(world, world.admin)
    body = {"organization": "kilns", "email": "new@example.com", "role": "staff", "facilities": None}
    first, again = (admin.send("/invitations/", body, **KEY) for _ in range(2))
    assert answer_of(first) == answer_of(again)
    assert first.json()["link"].split("/")[-2] not in str(Receipt.objects.values().get())


def test_requests_that_race_with_one_key_count_once(committing, now):
    world, start = World(), Barrier(4)
    programs = [Program(world, world.manager) for _ in range(start.parties)]
    with world.scope():
        gap = world.deviations()[0]

    def confirm(program):
        program.client.defaults = programs[0].client.defaults
        start.wait()
        try:
            return answer_of(program.send(f"deviations/{gap.id}/confirm/", {"version": gap.version}, **KEY))
        finally:
            connection.close()

    with ThreadPoolExecutor(start.parties) as pool:
        (answer,) = set(pool.map(confirm, programs))
    with world.scope():
        assert (answer[0], world.deviations()[0].version) == (200, gap.version + 1)


def test_a_token_that_asks_too_often_is_told_how_long_to_wait(world, settings, now):
    settings.API_REQUESTS_A_MINUTE, staff = 2, Program(world, world.staff)
    now.shift(timedelta(seconds=60 - timezone.now().second))
    *_, last = (staff.client.get(staff.url("")) for _ in range(3))
    assert (last.status_code, set(last.json())) == (429, {"detail", "problems"})
    Program(world, world.staff).get("")
    now.shift(timedelta(seconds=int(last["Retry-After"])))
    staff.get("")


def test_every_error_has_one_shape(world):
    staff = Program(world, world.staff)
    client, url = staff.client, staff.url("changes/")
    bodies = ("{", "[]", '{"a": NaN}', '{"a": 1, "a": 2}', '{"a": "\\u0000"}', '{"a": "\\ud800"}', "[" * 100_000)
    errors = [
        *((400, client.post(url, body, "application/json")) for body in bodies),
        *((400, client.get(f"{url}?{query}")) for query in ("colour=red", "page_size=0", "first_day=0001-01-01")),
        (401, client.get(url, headers={"Authorization": "Token wrong"})),
        (404, client.get(f"{url}?page=2")),
        (405, client.delete(url)),
        (415, client.post(url, "a", "text/plain")),
    ]
    for status, response in errors:
        assert (response.status_code, set(response.json())) == (status, {"detail", "problems"}), response.content
    assert staff.refused("changes/", **CHANGE, made_by="me") == ["made_by"]
    assert staff.get("/nothing/", 404)["problems"] == []


def test_a_fault_is_answered_as_json(world, monkeypatch):
    staff = Program(world, world.staff)
    staff.client.raise_request_exception = False
    monkeypatch.setattr("compliance.reports.changes.changes_of", lambda facility: 1 / 0)
    assert staff.get("changes/", 500)["problems"] == []


def test_pages_hold_each_row_once(world):
    staff = Program(world, world.staff)
    whole = staff.rows("setup-entries/")
    paged = [staff.rows(f"setup-entries/?page_size=1&page={page + 1}")[0] for page in range(len(whole))]
    assert (paged, len(whole)) == (whole, 7)


def test_another_tenants_ids_in_a_body_are_refused(world):
    ours, rival = world.facility, body_named(Organization, "rival")
    outsider = member("outsider@example.org", rival, "admin")
    world.facility = theirs = load(FILES, rival, world.agency)
    # A consultant may see both, and still cannot tie one's records to the other's.
    for person in (world.manager, world.staff):
        give_role(person, rival, "manager")
    with within(theirs), dealing_with(world.agency.id):
        deviation, plan = deviations_of(theirs).first(), approved(world, drafted(world, "OX"))
        open_action(theirs, deviation.id, "Mend it", outsider, theirs.today, by=outsider, key="k")
        releases.ask_for_records(world.agency, theirs, "The log.", by=world.regulator, key="k")
        obligation, request = obligations_of(theirs).first(), releases.requests().get()
    world.facility = ours
    manager, admin, own = Program(world, world.manager), Program(world, world.admin), world.deviations()[0].id
    new, grant = {"name": "Two", "timezone": "UTC"}, {"organization": "kilns", "role": "staff"}
    entries = AuditEntry.objects.count()
    for program, address, body, field, foreign in (
        (manager, "letters/", {"kind": "deviation"}, "deviations", [deviation.id]),
        (manager, "letters/", {"kind": "deviation"}, "obligation", obligation.id),
        (manager, "releases/", {"until": "2025-05-01"}, "plans", [plan.id]),
        (manager, "releases/", {"until": "2025-05-01", "note": "No."}, "request", request.id),
        (manager, "tasks/", {"title": "A", "due": "2025-05-01"}, "owner", outsider.email),
        (manager, f"deviations/{own}/add-action/", {"title": "A", "due": "2025-05-01"}, "owner", outsider.email),
        (admin, "/facilities/", new, "organization", "rival"),
        (admin, "/facilities/", new | {"organization": "kilns", "start": "2025-01-01"}, "copy_of", theirs.slug),
        (admin, "/invitations/", grant | {"email": "a@example.com"}, "facilities", [theirs.slug]),
        (admin, "/roles/", grant | {"email": "staff@example.com"}, "facility", theirs.slug),
        (admin, "/roles/", grant | {"facility": None}, "email", outsider.email),
        (admin, "/records-requests/", {"text": "All."}, "facility", theirs.slug),
    ):
        assert program.refused(address, **body, **{field: foreign}) == [field]
    manager.refused(f"deviations/{deviation.id}/confirm/", 404, version=deviation.version)
    assert AuditEntry.objects.count() == entries
