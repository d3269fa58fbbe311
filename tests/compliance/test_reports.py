import io

import pytest
from django.core.exceptions import PermissionDenied
from django_scopes import scope
from pypdf import PdfReader

from calculations import InputError
from compliance.deviations.services import explain
from compliance.ledger.files import content_of
from compliance.monitoring.uploads import receive_upload
from compliance.reports.models import Certification, Report
from compliance.reports.queries import is_stale, obstacles
from compliance.reviews.services import submissions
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
    assert draft.snapshot["finding"].endswith("They are not complete, so there may be some.")
    assert "K1 has no quantity for March 2025" in words_in(draft)
    assert "at least 3.00 ton" in words_in(draft)
    world.upload(MARCH)
    assert world.draft().snapshot["finding"] == "The records show no deviation in this period."


def test_markup_stays_text(world):
    cause = '#read("/etc/passwd") *bold* $x^2$ @ref <label> \\ =1+1 Müller'
    explain(world.deviations()[0], cause, "x" * 400, seen=1, by=world.manager)
    assert cause in words_in(world.draft())


def test_a_deviation_across_new_year_is_in_both_years(world, now):
    now.move_to("2026-02-02T12:00:00Z")
    world.upload(PERIODS + "K1,bypass,2025-12-31 22:00,2026-01-01 03:00\n")
    old, new = (world.draft(year).snapshot for year in (2025, 2026))
    assert old["deviations"][-1]["period"].endswith("(2 hr). It continued after this period.")
    assert "(3 hr). It began on Dec 31, 2025, 22:00 CST" in new["deviations"][0]["period"]
    assert (old["interim"], new["interim"]) == (False, True)


def test_certifying_submits_the_report(world):
    report = world.certified()
    text = words_in(report)
    assert "Manager <manager@example.com>" in text
    assert "DRAFT" not in text
    with scope(agency=[world.agency.id]):
        assert submissions().get().certification.report == report


def test_a_deviation_without_a_cause_blocks_certifying(world):
    with pytest.raises(InputError, match="has no cause yet"):
        world.certify(world.draft())


@pytest.mark.parametrize(
    ("meanwhile", "says"),
    [
        (lambda world: world.upload(MARCH), "records have changed"),
        (lambda world: explain(world.deviations()[0], "Other.", "None.", seen=2, by=world.admin), "have changed"),
        (lambda world: receive_upload(world.facility, "a", MARCH.encode(), by=None, key="k"), "still being worked in"),
        (lambda world: (world.upload(MARCH), world.draft()), "rebuilt after you opened it"),
    ],
)
def test_nobody_signs_what_they_have_not_seen(world, meanwhile, says):
    world.explain_all()
    draft = world.draft()
    meanwhile(world)
    with pytest.raises(InputError, match=says):
        world.certify(draft)
    assert not Certification.objects.exists()


def test_certifying_takes_an_official_and_their_password(world):
    world.explain_all()
    draft = world.draft()
    with pytest.raises(InputError, match="not your password"):
        world.certify(draft, password="wrong")
    with pytest.raises(PermissionDenied):
        world.certify(draft, by=world.admin)
    assert not Certification.objects.exists()


def test_time_alone_does_not_make_a_draft_stale(world, now):
    world.upload(PERIODS + "K1,bypass,2025-04-10 08:00,\n")
    world.explain_all()
    draft = world.draft()
    now.move_to("2025-05-03T12:00:00Z")
    world.upload(QUANTITIES)
    assert obstacles(draft) == []


def test_a_later_correction_leaves_the_signed_report_and_leads_to_an_amendment(world):
    signed = world.certified()
    before = words_in(signed)
    with pytest.raises(InputError, match="nothing to amend"):
        world.draft()
    world.upload(MARCH)
    assert is_stale(signed)
    amendment = world.certified()
    assert (amendment.amends, words_in(signed)) == (signed, before)
    assert "(amended)" in words_in(amendment)


def test_a_year_outside_the_permit_is_refused(world):
    with pytest.raises(InputError, match="no records to report for 2024"):
        world.draft(2024)
