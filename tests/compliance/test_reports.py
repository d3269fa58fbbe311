import io

import pytest
from django.core.files.storage import default_storage
from pypdf import PdfReader

from calculations import InputError
from compliance import pipeline
from compliance.ledger.files import content_of
from compliance.monitoring.uploads import receive_upload
from compliance.notifications.services import notifications_for
from compliance.reports.models import Report
from compliance.reports.queries import is_stale
from compliance.reports.readiness import obstacles
from tests.world import PERIODS, QUANTITIES, log

MARCH = QUANTITIES + "2025-03,K1,clay,1000,ton\n"
MARCH_LOG = log("2025-03-10 08:00", 1510, 1510, 1510, 1510)


def words_in(report):
    pdf = Report.objects.get(id=report.id).pdf
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content_of(pdf))).pages).split())


def test_the_pdf_gives_each_deviations_five_items_and_says_that_it_is_a_draft(world):
    world.explain_all()
    text = words_in(world.draft())
    items = ["Monitoring frequency", "Mar 10, 2025, 08:00 to 09:00 CDT", "lacks valid readings", "The times of the"]
    for words in [*items, "The probe failed.", "Replaced it.", "DRAFT", "Jan 1, 2025 through Apr 14, 2025", "interim"]:
        assert words in text


def test_no_deviation_is_stated_plainly_only_when_the_records_are_complete(world):
    world.upload(MARCH_LOG)
    draft = world.draft()
    assert draft.snapshot["finding"].endswith("The records are not complete, so there may be some.")
    assert "K1 has no quantity for March 2025" in words_in(draft)
    assert "at least 3.00 ton" in words_in(draft)
    world.upload(MARCH)
    assert world.draft().snapshot["finding"] == "The records show no deviation in this period."


def test_markup_stays_text(world):
    cause = '#read("/etc/passwd") *bold* $x^2$ @ref <label> \\ =1+1 Müller'
    world.explain(world.deviations()[0], cause, "x" * 400)
    assert cause in words_in(world.draft())


def test_a_deviation_across_new_year_is_in_both_years(world, now):
    now.move_to("2026-02-02T12:00:00Z")
    world.upload(PERIODS + "K1,bypass,2025-12-31 22:00,2026-01-01 03:00\n")
    old, new = (world.draft(year).snapshot for year in (2025, 2026))
    assert old["deviations"][-1]["period"].endswith("(2 hr). It had not ended when this period did.")
    assert "(3 hr). It began on Dec 31, 2025, 22:00 CST" in new["deviations"][0]["period"]
    assert (old["interim"], new["interim"]) == (False, True)


def test_time_alone_does_not_make_a_draft_stale(world, now):
    world.upload(PERIODS + "K1,bypass,2025-04-10 08:00,\n")
    draft = world.approved()
    now.move_to("2025-05-03T12:00:00Z")
    world.upload(QUANTITIES)
    assert obstacles(draft) == []


def test_a_later_correction_leaves_the_signed_report_and_leads_to_an_amendment(world):
    signed = world.certified()
    before = words_in(signed)
    with pytest.raises(InputError, match="is still right"):
        world.draft()
    world.upload(MARCH)
    assert is_stale(signed)
    amendment = world.certified()
    assert (amendment.amends, words_in(signed)) == (signed, before)
    assert "(amended)" in words_in(amendment)
    total = "Totals against limits › Condition 7.10: 12-month total of NOx › March 2025: total"
    assert [total, "at least 3.00 ton", "4.00 ton"] in amendment.content["differences"]


def test_a_year_outside_the_permit_is_refused(world):
    with pytest.raises(InputError, match="no records to report for 2024"):
        world.draft(2024)


def test_an_interim_report_says_that_a_limit_is_already_passed(world):
    world.upload(MARCH_LOG)
    world.upload(MARCH + "2025-04-02,K1,clay,9000,ton\n")
    content = world.draft().snapshot
    assert content["finding"].endswith("had not ended: 12-month total of NOx, April 2025.")
    assert content["limits"][0]["rows"][-1]["verdict"] == "Already over"


def test_next_years_events_stay_out_of_this_years_report(world, now):
    world.upload(QUANTITIES + "2025-03,K1,clay,9000,ton\n")
    now.move_to("2026-01-20T12:00:00Z")
    world.upload(QUANTITIES)
    signed = world.certified()
    now.move_to("2026-03-02T12:00:00Z")
    world.upload(QUANTITIES + "2026-01,K1,clay,90000,ton\n")
    assert not is_stale(signed)
    world.upload(QUANTITIES + "2025-04,K1,clay,0,ton\n")
    assert "2026" not in str([world.draft().snapshot[part] for part in ("gaps", "limits", "conditions", "monitors")])
    assert "2026" not in world.draft().snapshot["deviations"][0]["description"]


def test_the_report_that_follows_an_interim_one_is_no_amendment(world, now):
    interim = world.certified()
    now.move_to("2026-01-20T12:00:00Z")
    final = world.draft()
    assert (str(final), final.amends) == ("Annual monitoring summary and compliance certification, 2025", interim)


def test_an_upload_that_could_not_be_read_is_disclosed_and_told(world, now):
    upload = receive_upload(world.facility, "bypasses.csv", PERIODS.encode(), by=world.staff, key="k")
    default_storage.delete(upload.file.path)
    for _ in range(3):
        pipeline.work()
        now.shift(120)
    assert "bypasses.csv could not be read" in words_in(world.draft())
    assert notifications_for(world.staff).get().subject == upload.id
    world.upload(PERIODS)
    assert "could not be read" not in words_in(world.draft())


def test_a_character_without_a_glyph_is_printed_as_its_code(world):
    world.explain(world.deviations()[0], "Жук \U000f0001")
    assert "Жук [U+F0001]" in words_in(world.draft())
