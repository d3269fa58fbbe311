import io
from datetime import date
from zipfile import ZipFile

import pytest

from compliance.accounts.models import Facility
from compliance.notifications.models import Mail
from compliance.reports.filing import record_filing
from compliance.reports.signing import repudiate
from compliance.reviews.flags import flags
from compliance.reviews.services import CHECKLIST, tell_of_repudiation
from compliance.tracking import follow_up
from tests.world import PASSWORD, QUANTITIES, signed_in, wisconsin


def queue(world, **filters):
    page = signed_in(world.regulator).get("/review/", filters)
    return {label: count for _, label, count in page.context["tabs_of_queue"] if count and label != "All current"}


def say(world, report, act, text="", **more):
    return signed_in(world.regulator).post(
        f"/review/{report.id}/", {"act": act, "text": text, "key": act + text} | more
    )


def test_a_review_goes_from_new_to_accepted_and_private_notes_stay_private(world):
    report, manager = world.certified(), signed_in(world.manager)
    assert queue(world) == {"New": 1}
    say(world, report, "progress", version=1, assignee=world.regulator.id, checked=["figures"])
    assert (queue(world, assignee=world.regulator.id), queue(world, assignee="nobody")) == ({"In review": 1}, {})
    assert "Someone else changed" in say(world, report, "progress", version=1).text
    say(world, report, "note", "I doubt the probe.")
    say(world, report, "comment", "Give the probe's age.", section="deviations")
    assert "needs some words" in say(world, report, "question").text
    say(world, report, "question", "Why no spare?")
    assert queue(world) == {"Returned": 1}
    seen = "".join(
        manager.get(url).text for url in (world.url("report", report.id), world.url("history"), "/notifications/")
    )
    assert ("Why no spare?" in seen, "s age." in seen, "I doubt" in seen) == (True, True, False)
    manager.post(world.url("report_answer", report.id), {"text": "It was on order.", "key": "k"})
    assert queue(world) == {"In review": 1}
    assert "It was on order." in Mail.objects.get(recipient=world.regulator).text
    say(world, report, "acceptance")
    assert (queue(world), queue(world, facility="other"), queue(world, kind="excess")) == ({"Accepted": 1}, {}, {})


def test_an_amendment_replaces_the_original_in_the_queue(world):
    original = world.certified()
    world.certified(remarks="The title was wrong.")
    assert queue(world) == {"New": 1, "Replaced": 1}
    assert "already replaced" in say(world, original, "acceptance").text


def test_a_signed_report_stays_private_until_it_is_submitted(world):
    draft, manager = world.approved(), signed_in(world.manager)
    given = {"digest": draft.digest, "agreed": "on", "title": "Manager", "password": PASSWORD, "code": world.code()}
    assert manager.post(world.url("certify", draft.id), given).status_code == 302
    assert (queue(world), signed_in(world.regulator).get(f"/review/{draft.id}/").status_code) == ({}, 404)
    manager.post(world.url("report_submit", draft.id))
    assert queue(world) == {"New": 1}


def test_reports_work_with_no_agency(world):
    Facility.objects.update(agency=None)
    draft, manager = world.approved(), signed_in(world.manager)
    given = {
        "digest": draft.digest,
        "agreed": "on",
        "title": "M",
        "password": PASSWORD,
        "code": world.code(),
        "submit": "on",
    }
    assert "No agency is linked" in manager.post(world.url("certify", draft.id), given, follow=True).text
    filing = {"recipient": "The county", "method": "mail", "reference": "A-1", "key": "k"}
    assert (
        "cannot have been filed then"
        in manager.post(world.url("report_filing", draft.id), filing | {"filed_on": "2025-04-14"}).text
    )
    assert (
        "Signed and filed"
        in manager.post(world.url("report_filing", draft.id), filing | {"filed_on": "2025-04-15"}, follow=True).text
    )


def test_a_filed_report_meets_its_deadline_and_a_repudiated_one_does_not(world):
    with world.at(wisconsin()):
        assert queue(world) == {"Expected but overdue": 2}
        signed = world.certified(2024).signed
        follow_up(world.facility)
        assert (world.due("F.1", "2024").status, world.due("F.2", "2024").status) == ("met_late", "overdue")
        assert queue(world) == {"New": 1, "Expected but overdue": 1}
        assert list(signed.submission.review.flags[0]) == [
            "late",
            "It was due on Mar 1, 2025, and first filed on Apr 15, 2025.",
        ]
        repudiate(signed, "Not mine.", by=world.manager, then=tell_of_repudiation)
        follow_up(world.facility)
        assert (world.due("F.1", "2024").status, queue(world)) == ("overdue", {"Expected but overdue": 2})


def test_an_interim_report_meets_no_deadline(world):
    with world.at(wisconsin()):
        signed = world.certified(2025).signed
        record_filing(
            signed,
            method="mail",
            filed_on=world.facility.today,
            recipient="DNR",
            reference="",
            by=world.manager,
            key="k",
        )
        follow_up(world.facility)
        assert world.due("F.1", "2025").status == "coming"


@pytest.mark.parametrize(("last_year", "is_large"), [("8", True), ("8.01", False), ("0", True)])
def test_flags(world, last_year, is_large):
    world.upload(QUANTITIES + "2025-03,K1,clay,1500,ton\n")
    content = world.approved().snapshot
    content |= {"interim": False, "deviations": content["deviations"] * 3}
    before, content = (
        content | {"emissions": [{"name": "NOx", "title": "NOx", "total": v, "value": v}]} for v in (last_year, "10")
    )
    found = [kind for kind, _ in flags(content, before, date(2026, 1, 1))]
    assert found == ["near", "availability", "repeated", *["change"] * is_large, "incomplete"]


def test_released_records_are_copies_that_close_on_their_day(world, now):
    regulator, manager = signed_in(world.regulator), signed_in(world.manager)
    regulator.post("/review/records/", {"facility": world.facility.id, "text": "January, please.", "key": "k"})
    (request,) = manager.get(world.url("releases")).context["requests"]
    given = {"request": request.id, "logs": ["TT-1"], "first_day": "2025-01-01", "last_day": "2025-01-31", "key": "k"}
    manager.post(
        world.url("releases"), given | {"first_month": "2025-01", "last_month": "2025-01", "until": "2025-04-16"}
    )
    ((_, files),) = regulator.get("/review/records/").context["releases"]
    urls = [f"/review/records/files/{file.id}/" for file in files]
    log, months = (regulator.get(url).content for url in urls)
    assert (log.count(b"\n"), b"2025-02" in log) == (5, False)
    texts = ZipFile(io.BytesIO(months)).read("xl/sharedStrings.xml")
    assert (b"clay" in texts, b"2025-02" in texts) == (True, False)
    now.move_to("2025-04-17T04:59:00Z")
    assert regulator.get(urls[0]).status_code == 200
    now.shift(60)
    assert regulator.get(urls[0]).status_code == 404


def test_no_button_of_a_review_loses_the_checklist_or_the_words(world):
    report = world.certified()
    page = say(world, report, "progress", "Half a thought", version=1, checked=["figures"])
    assert ("Half a thought</textarea>" in page.text, page.context["remarks"]) == (True, [])
    stale = say(world, report, "acceptance", version=1)
    assert ("Someone else changed" in stale.text, queue(world)) == (True, {"In review": 1})
    say(world, report, "acceptance", version=page.context["progress"]["version"].value(), checked=list(CHECKLIST))
    review = signed_in(world.regulator).get(f"/review/{report.id}/").context["review"]
    assert (review.state, review.checked) == ("accepted", list(CHECKLIST))


def test_a_returned_draft_says_so_until_it_changes(world):
    draft, manager = world.approved(), signed_in(world.manager)
    manager.post(world.url("report_decide", draft.id), {"digest": draft.digest, "comment": "Say why.", "return": ""})
    assert "A manager returned it" in signed_in(world.staff).get(world.url("report", draft.id)).text
    world.draft(remarks="This is why.")
    assert "Nothing is in the way" in signed_in(world.staff).get(world.url("report", draft.id)).text
