import io

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django_scopes import scope
from pypdf import PdfReader

from calculations import InputError
from compliance import pipeline
from compliance.deviations.services import confirm
from compliance.ledger.files import content_of
from compliance.monitoring.uploads import receive_upload
from compliance.notifications.services import notifications_for
from compliance.reports.models import Certification, Report
from compliance.reports.queries import is_stale
from compliance.reports.readiness import obstacles
from compliance.reviews.queries import submissions
from tests.world import PASSWORD, PERIODS, QUANTITIES, log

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
    world.explain(world.deviations()[0], cause, "x" * 400)
    assert cause in words_in(world.draft())


def test_a_deviation_across_new_year_is_in_both_years(world, now):
    now.move_to("2026-02-02T12:00:00Z")
    world.upload(PERIODS + "K1,bypass,2025-12-31 22:00,2026-01-01 03:00\n")
    old, new = (world.draft(year).snapshot for year in (2025, 2026))
    assert old["deviations"][-1]["period"].endswith("(2 hr). It had not ended when this period did.")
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
    confirm([(world.deviations()[0], 1)], by=world.manager)
    with pytest.raises(InputError, match="has no cause yet"):
        world.certify(world.draft())


@pytest.mark.parametrize(
    ("meanwhile", "says"),
    [
        (lambda world: world.upload(MARCH), "records have changed"),
        (lambda world: world.explain(world.deviations()[0], "Other."), "have changed"),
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
    assert "2026" not in str([world.draft().snapshot[part] for part in ("cautions", "missing", "limits")])
    assert "2026" not in world.draft().snapshot["deviations"][0]["description"]


def test_the_report_that_follows_an_interim_one_is_no_amendment(world, now):
    interim = world.certified()
    now.move_to("2026-01-20T12:00:00Z")
    final = world.draft()
    assert (str(final), final.amends) == ("Annual deviation summary, 2025", interim)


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


def test_guessing_the_password_is_cut_short(world, now):
    world.explain_all()
    draft = world.draft()
    for guess in [*"abcde", PASSWORD]:
        with pytest.raises(InputError, match="too many" if guess == PASSWORD else "not your password"):
            world.certify(draft, password=guess)
    now.shift(16 * 60)
    assert world.certify(draft).report == draft
