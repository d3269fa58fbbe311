"""The audit pages: what they list, what they export, and who sees what."""

import csv
import hashlib
import io
import json
from datetime import UTC, datetime
from zipfile import ZipFile

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from compliance.accounts.models import Token
from compliance.accounts.tokens import issue_token
from compliance.ledger import audit, witness
from compliance.ledger.models import AuditEntry
from portal.web.audit import exporting
from tests.world import FILES, load, member, signed_in


def listed(client, url, **query):
    return [row.record.summary for row in client.get(url, query).context["table"].paginated_rows]


def downloaded(client, url, kind, **query):
    return b"".join(client.get(url, {"as": kind, **query})).decode("utf-8-sig")


def note(facility, who, action, summary, **details):
    with audit.writing(facility, who) as log:
        log.add(action, summary, **details)


def test_each_filter_narrows_the_list(world, now):
    # It is still May 1 in Chicago.
    now.move_to(datetime(2025, 5, 2, 3, tzinfo=UTC))
    note(world.facility, world.staff, "upload.received", "Uploaded 100% of it")
    now.move_to(datetime(2025, 5, 2, 6, tzinfo=UTC))
    note(world.facility, world.manager, "novel.thing", "Something new")
    admin, both = signed_in(world.admin), ["Something new", "Uploaded 100% of it"]
    for url in (world.url("history"), reverse("audit")):
        assert listed(admin, url, first="2025-05-01") == both
        assert listed(admin, url, first="2025-05-01", last="2025-05-01") == both[1:]
        assert listed(admin, url, first="2025-05-01", kind="uploads") == both[1:]
        assert listed(admin, url, kind="other") == listed(admin, url, person=world.manager.id) == both[:1]
        assert listed(admin, url, words="STAFF@ 0%") == both[1:]
        assert listed(admin, url, person=world.regulator.id) == listed(admin, url, record="x") == []
        assert "before the first day" in admin.get(url, {"first": "2025-05-02", "last": "2025-05-01"}).text
    assert len(listed(admin, reverse("audit"), facility="none", kind="people")) == 3
    assert listed(admin, reverse("audit"), facility=world.facility.slug, kind="people") == []


def test_lists_load_no_details_and_show_no_fingerprints(world):
    admin, fingerprints = signed_in(world.admin), AuditEntry.objects.filter(action=witness.ACTION).first()
    for url in (world.url("history"), reverse("audit"), reverse("people_history", args=[world.organization.id])):
        with CaptureQueriesContext(connection) as queries:
            assert fingerprints.summary not in admin.get(url).text
        assert not [query for query in queries if 'ledger_auditentry"."details' in query["sql"]]
    assert fingerprints.summary not in downloaded(admin, reverse("audit"), "csv")
    assert admin.get(reverse("audit_entry", args=[fingerprints.id])).status_code == 404


def test_staff_of_one_facility_see_only_its_entries(world):
    sibling = load(FILES, world.organization)
    note(sibling, world.admin, "setup.attached", "Next door")
    theirs = AuditEntry.objects.get(summary="Next door")
    client = signed_in(member("one@example.com", world.organization, "staff", facility=world.facility))
    assert listed(client, world.url("history"), facility=sibling.slug, words="door") == []
    assert "Next door" not in downloaded(client, world.url("history"), "csv", facility=sibling.slug)
    assert "Next door" not in downloaded(client, world.url("history"), "jsonl")
    assert client.get(world.url("history_entry", theirs.id)).status_code == 404
    assert client.get(reverse("audit"), {"as": "jsonl"}).status_code == 404


def test_exports_have_numbers_hashes_and_the_head_and_text_stays_text(world, monkeypatch):
    note(world.facility, world.staff, "x.y", "=1+1", before={"cause": "Wind"}, after={"cause": "Ice"}, reason="@why")
    admin, entry, url = signed_in(world.admin), AuditEntry.objects.get(action="x.y"), reverse("audit")
    row, head = csv.DictReader(io.StringIO(downloaded(admin, url, "csv", words="=1")))
    wanted = [str(entry.number), "'=1+1", "Cause: Wind", "Cause: Ice", "'@why", entry.digest]
    assert [row[name] for name in ("Entry", "What", "Before", "After", "Why", "Hash")] == wanted
    assert head["What"] == f"The chain's head: {audit.head_of(world.organization.id)}"
    book = ZipFile(io.BytesIO(admin.get(url, {"as": "xlsx", "words": "=1"}).content))
    assert all(f"<t>{text}</t>".encode() in book.read("xl/sharedStrings.xml") for text in ("=1+1", head["What"]))
    assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
    monkeypatch.setattr(exporting, "MOST_IN_A_WORKBOOK", 2)
    assert "take the CSV file" in admin.get(url, {"as": "xlsx"}).text


def head_by_the_recipe(lines):
    """As docs/records.md gives it, with none of AirLedger's code."""
    names = "number at organization facility actor actor_name action subject summary details".split()  # noqa: SIM905
    head = ""
    for entry in lines:
        head = hashlib.sha256(json.dumps([head, *map(entry.get, names)], separators=(",", ":")).encode()).hexdigest()
    return head


def test_an_outsider_can_work_out_the_chain_from_the_complete_export(world, monkeypatch):
    monkeypatch.setattr("compliance.ledger.complete.AT_ONCE", 7)
    secret = issue_token(world.admin, world.organization)
    note(world.facility, world.staff, "x.y", 'Señor "Ünal"\n\u2028\\ 🔥')
    text = downloaded(signed_in(world.admin), reverse("audit"), "jsonl", words="filters do not apply")
    *entries, last = map(json.loads, text.splitlines())
    assert last == {"entries": AuditEntry.objects.count(), "head": head_by_the_recipe(entries)}
    assert audit.head_of(world.organization.id) == f"entry {len(entries)}, {last['head']}"
    assert secret not in text
    assert Token.objects.get().sha256 not in text
    entries[3]["actor_name"] = "Someone else"
    assert head_by_the_recipe(entries) != last["head"]


def test_no_secret_is_shown_even_if_an_entry_holds_one(world):
    held = dict.fromkeys(("sha256", "secret", "private_key", "password", "token_hash"), "hush")
    note(world.facility, world.staff, "x.y", "<b>Made</b>", after=held | {"name": "Logger", "inner": held})
    client = signed_in(world.staff)
    page = client.get(world.url("history_entry", AuditEntry.objects.get(action="x.y").id)).text
    assert "Logger" in page
    assert "<b>" not in page
    assert "hush" not in page + downloaded(client, world.url("history"), "csv")
