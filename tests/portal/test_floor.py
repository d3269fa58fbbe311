"""The pages of the plant floor without a script, shared tablets, the plan's editor, and the API."""

import base64
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from compliance.accounts.tokens import issue_token
from compliance.monitoring.models import Period
from compliance.monitoring.queries import current
from compliance.plans.models import Checklist, Pin
from compliance.plans.printing import blank_pdf
from compliance.plans.queries import photos_of, plans_of
from compliance.plans.tablets import entry_digest, public_key_of, revoke, set_pin, tablets_of
from portal.web.templatetags.components import status
from tests.floor import BAGHOUSE, DEVICE, approved, fill, picture, sheet
from tests.world import Visitor, signed_in, wisconsin

QUEUED = {"Accept": "application/json"}


@pytest.fixture
def shop(world):
    with world.at(BAGHOUSE):
        yield world


@pytest.fixture
def tablet(shop):
    set_pin(shop.staff, "4071")
    client = signed_in(shop.manager)
    client.post(shop.url("kit"), {"name": "Floor"})
    return client


def post_reading(client, world, value="4", headers=None, **more):
    found = sheet(world, "Readings")
    data = {"key": "k", f"item_{found.items[0].id}": value, **more}
    return client.post(world.url("round_sheet"), data, query_params={"id": found.id}, headers=headers)


def test_a_refused_photo_keeps_the_rest_of_the_form(shop):
    client, text = signed_in(shop.staff), SimpleUploadedFile("notes.png", b"words", "image/png")
    page = post_reading(client, shop, "4.75", notes="Dusty <b>floor</b>", photos=[text])
    assert all(kept in page.text for kept in ("is not a photo", 'value="4.75"', "Dusty &lt;b&gt;floor"))
    post_reading(client, shop, photos=[SimpleUploadedFile("page.html", picture(), "text/html")])
    served = client.get(shop.url("inspection_photo", photos_of(shop.facility).get().id))
    assert (served["Content-Type"], served["X-Content-Type-Options"]) == ("image/png", "nosniff")


def test_the_time_observed_does_not_depend_on_the_devices_clock(shop):
    post_reading(signed_in(shop.staff), shop, waited=3 * 3600 * 1000)
    entry = Checklist.objects.get()
    assert abs(timezone.now() - timedelta(hours=3) - entry.inspection.time) < timedelta(minutes=1)
    assert not entry.is_late


def test_an_entry_waits_for_its_own_author(shop):
    assert post_reading(Visitor(), shop, headers=QUEUED).status_code == 401
    assert post_reading(signed_in(shop.manager), shop, headers=QUEUED, author=shop.staff.id).status_code == 409
    assert not Checklist.objects.exists()


def test_staff_of_one_facility_land_on_today(world):
    assert signed_in(world.staff).get("/").url == world.url("today")


def test_a_label_opens_the_sheet_that_is_due(shop):
    approved(shop)
    client = signed_in(shop.staff)
    assert client.get(shop.url("kit_labels")).text.count("<svg viewBox") == 1
    fill(shop, "Readings", 4)
    assert client.get(shop.url("round_sheet"), {"equipment": DEVICE}).context["sheet"].title == "Daily round"
    assert client.get(shop.url("kit_blank")).content.startswith(b"%PDF")


def test_a_pin_signs_an_entry_and_the_tablet_opens_nothing_else(shop, tablet, world):
    assert "not the PIN" in post_reading(tablet, shop, person=shop.staff.id, pin="4072").text
    assert post_reading(tablet, shop, person=shop.staff.id, pin="4071").status_code == 302
    assert (Checklist.objects.get().entered_by, Checklist.objects.get().tablet.name) == (shop.staff, "Floor")
    assert tablet.get("/").url == shop.url("today")
    opened = [path for path in paths_of(get_resolver(), shop.facility.slug) if tablet.get(path).status_code == 200]
    assert {path.removeprefix(shop.url("today")) for path in opened} == {
        *("", "worker.js", "manifest.json"),
        *("/healthz", "/readyz", "/accounts/login/", "/accounts/password/reset/", "/api/v1/schema/", "/api/v1/docs/"),
    }
    revoke(tablets_of(shop.facility).get(), by=shop.manager)
    assert tablet.get(shop.url("today")).url.startswith("/accounts/login/")


def paths_of(resolver, slug, prefix="/"):
    """Every address that needs no id."""
    for pattern in resolver.url_patterns:
        path = prefix + str(pattern.pattern).replace("<slug:slug>", slug)
        if isinstance(pattern, URLResolver):
            yield from paths_of(pattern, slug, path)
        elif "<" not in path:
            yield path


def test_wrong_pins_bring_a_pause_and_then_end_the_pin(shop, tablet, now):
    def attempt(pin):
        return re.search(
            r"not the PIN|too many|no PIN that works|$", post_reading(tablet, shop, person=shop.staff.id, pin=pin).text
        )[0]

    assert [attempt("1111") for _ in range(5)] + [attempt("4071")] == ["not the PIN"] * 5 + ["too many"]
    now.shift(16 * 60)
    assert [attempt("1111") for _ in range(5)] + [attempt("4071")] == ["not the PIN"] * 5 + ["no PIN that works"]
    assert not Checklist.objects.exists()


def test_the_api_lists_plans_and_inspections(shop):
    approved(shop)
    fill(shop, "Daily round", "pass", "fail", "pass", "4.50")
    api = Visitor(headers={"Authorization": f"Token {issue_token(shop.staff, None)}"})
    (plan,), (entry,) = (
        api.get(f"/api/v1/facilities/{shop.facility.slug}/{n}/").json()["results"] for n in ("plans", "inspections")
    )
    assert (plan["status"], plan["review_on"], plan["routines"][0]["every"]) == ("approved", "2030-04-15", "1 day")
    assert (entry["outcome"], entry["late"], entry["title"]) == ("fail", False, "Daily round")
    assert [(line["value"], line["failed"]) for line in entry["lines"]] == [
        ("pass", False),
        ("fail", True),
        ("pass", False),
        ("4.50", False),
    ]


def test_a_stale_editor_keeps_what_was_typed(shop):
    client = signed_in(shop.staff)
    url = client.post(shop.url("plans"), {"equipment": DEVICE}).url
    client.post(url, {"version": 1, "responsible": "Theirs"})
    page = client.post(url, {"version": 1, "responsible": "Mine"})
    assert ("Someone else changed" in page.text, "Mine" in page.text) == (True, True)
    assert plans_of(shop.facility).get().content.texts["responsible"] == "Theirs"


@pytest.mark.parametrize(
    ("day_starts", "words"), [("00:00", "DP-1: by midnight,"), ("06:00", "DP-1: by 06:00 tomorrow,")]
)
def test_today_says_which_day_a_reading_is_due_on(world, now, day_starts, words):
    setup = BAGHOUSE["facility.yaml"] + f"settings: [{{name: day_starts, value: '{day_starts}'}}]\n"
    with world.at(BAGHOUSE | {"facility.yaml": setup}):
        now.move_to("2025-04-16T04:00Z")
        assert words in signed_in(world.staff).get(world.url("today")).text


def test_today_shows_a_burner_check_that_is_due_at_a_tonnage(world):
    setup = wisconsin("events: [{kind: season_start, date: 2025-04-10, subject: B1}]\n")["facility.yaml"]
    with world.at({"facility.yaml": setup.replace("{id: B1}", "{id: B1, organics: lact, process: hot_mix_asphalt}")}):
        fill(world, "Burner check", "5,000", 300, 11, "0.2")
        assert "85,000 to 125,000 ton" in signed_in(world.staff).get(world.url("today")).text


def test_an_entry_waits_for_its_author_on_a_tablet_too(shop, tablet):
    assert post_reading(tablet, shop, headers=QUEUED, author=shop.staff.id).status_code == 401


def test_without_a_script_another_persons_form_is_shown_again(shop):
    page = post_reading(signed_in(shop.manager), shop, "4.75", author=shop.staff.id)
    assert all(kept in page.text for kept in ("Someone else opened this form", 'value="4.75"'))
    assert not Checklist.objects.exists()


def test_an_entry_from_a_revoked_tablet_goes_back_to_its_author(shop):
    signed = {"headers": QUEUED, "person": shop.staff.id, "sealed": "AAAA"}
    assert post_reading(signed_in(shop.manager), shop, **signed).status_code == 409
    assert "no longer enrolled" in post_reading(signed_in(shop.staff), shop, **signed).json()["problems"][0]["message"]
    assert not Checklist.objects.exists()


def test_a_pin_sealed_before_the_tablet_was_enrolled_anew_is_no_wrong_try(shop, tablet):
    assert "enrolled anew" in post_reading(tablet, shop, person=shop.staff.id, sealed="AAAA").text
    assert Pin.objects.get().failures == 0


def test_a_sheet_on_which_nothing_was_checked_is_not_shown_as_passed(shop):
    approved(shop)
    client, found = signed_in(shop.staff), sheet(shop, "Internal service")
    data = {"key": "k", **{f"item_{item.id}": "na" for item in found.items}}
    saved = client.post(shop.url("round_sheet"), data, query_params={"id": found.id}, headers=QUEUED)
    assert "does not count as done" in saved.json()["said"]
    for url in (
        shop.url("today"),
        shop.url("inspections"),
        shop.url("inspection", Checklist.objects.get().original_id),
    ):
        page = client.get(url).text
        assert ("Nothing checked" in page, status("pass") in page) == (True, False)
    api = Visitor(headers={"Authorization": f"Token {issue_token(shop.staff, None)}"})
    (entry,) = api.get(f"/api/v1/facilities/{shop.facility.slug}/inspections/").json()["results"]
    assert entry["outcome"] == "not_checked"


def test_a_superseded_plans_sheet_says_so(shop):
    approved(shop)
    client, old = signed_in(shop.staff), sheet(shop, "Daily round")
    assert "no longer in force" not in client.get(shop.url("round_sheet"), {"id": old.id}).text
    approved(shop)
    assert "no longer in force" in client.get(shop.url("round_sheet"), {"id": old.id}).text


def test_a_blank_calibration_sheet_has_the_plans_tolerance(shop, monkeypatch):
    monkeypatch.setattr("compliance.plans.printing.pdf_of", lambda _, data: data["sheets"][0]["note"])
    planned = sheet(shop, "Calibrate DP-1").model_copy(update={"tolerance": Decimal("0.25")})
    assert "±0.25 inH2O" in blank_pdf(shop.facility, [planned])[1]


def test_a_device_fetches_a_label_again_when_it_leads_elsewhere(shop):
    approved(shop)
    client = signed_in(shop.staff)
    before = client.get(shop.url("today")).context["kept"]
    fill(shop, "Readings", 4)
    after = client.get(shop.url("today")).context["kept"]
    assert [url.partition("?")[2] for url in after if after[url] != before[url]] == ["equipment=BH%201%2F2"]


def test_a_tablet_that_is_enrolled_anew_fetches_its_sheets_again(shop, tablet):
    anew = signed_in(shop.manager)
    anew.post(shop.url("kit"), {"name": "Floor"})
    one, other = (client.get(shop.url("today")).context["kept"] for client in (tablet, anew))
    assert not one.items() & other.items()


@pytest.mark.parametrize(("minutes", "earlier"), [(10, 11), (-10, 1), (10**6, 1)])
def test_a_slow_upload_does_not_move_the_time_observed(shop, minutes, earlier):
    sent_at = int((timezone.now() - timedelta(minutes=minutes)).timestamp() * 1000)
    post_reading(signed_in(shop.staff), shop, waited=60_000, sent_at=sent_at)
    assert round((timezone.now() - Checklist.objects.get().inspection.time) / timedelta(minutes=1)) == earlier


def post_change(client, world, **data):
    return client.post(world.url("round_state"), {"key": "k", **data}, query_params={"source": "P1"}, headers=QUEUED)


@pytest.mark.parametrize(
    ("minutes", "why", "reason"),
    [
        (59, "", "Recorded on the plant floor as it happened."),
        (90, "Belt broke.", "Reached the portal 1.5 hr after the time that it gives. Belt broke."),
    ],
)
def test_a_stops_reason_says_if_it_came_late(shop, minutes, why, reason):
    post_change(signed_in(shop.staff), shop, change="stop", why=why, waited=minutes * 60_000)
    assert current(Period, shop.facility).get().correction_reason == reason


def test_a_finding_that_a_late_stop_removes_waits_for_a_manager(shop, now):
    fill(shop, "Readings", 9)
    now.shift(71 * 3600)
    assert post_change(signed_in(shop.staff), shop, change="stop", waited=72 * 3600 * 1000).status_code == 200
    shop.tick()
    assert current(Period, shop.facility).get().correction_reason.startswith("Reached the portal 72 hr after")
    assert [(d.status, d.needs_review) for d in shop.deviations() if d.kind == "range"] == [("no_longer_found", True)]


def test_a_sealed_pin_signs_only_its_own_entry(shop, tablet):
    found = sheet(shop, "Readings")
    fields = {"key": "k", f"item_{found.items[0].id}": "4", "person": str(shop.staff.id), "notes": "One\nTwo"}
    parts = [("path", shop.url("round_sheet")), ("query id", found.id), *((f"field {n}", v) for n, v in fields.items())]
    key = serialization.load_der_public_key(base64.b64decode(public_key_of(tablets_of(shop.facility).get())))
    oaep = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    sealed = base64.b64encode(key.encrypt(f"{entry_digest(parts)}:4071".encode(), oaep)).decode()
    signed = {"person": shop.staff.id, "sealed": sealed, "notes": "One\r\nTwo", "waited": 5}
    answers = [
        post_reading(tablet, shop, "4", QUEUED, **signed),
        post_reading(tablet, shop, "5", QUEUED, **signed),
        post_reading(tablet, shop, "4", QUEUED, **signed, photos=[SimpleUploadedFile("a.png", picture())]),
        post_change(tablet, shop, change="stop", **signed),
    ]
    assert [answer.status_code for answer in answers] == [200, 400, 400, 400]
    assert (Checklist.objects.count(), current(Period, shop.facility).get().end) == (1, None)


def test_a_tablet_shows_no_old_entry_but_takes_a_correction_that_waited(shop, tablet, now):
    made = fill(shop, "Readings", 4)
    url = shop.url("round_correct", made.inspection_id)
    assert tablet.post(url, {"key": "k"}).status_code == 200
    now.shift(25 * 3600)
    assert [tablet.get(url).status_code, tablet.post(url, {"key": "k"}).status_code] == [404, 404]
    data = {"key": "k", f"item_{made.sheet.items[0].id}": "5", "why": "Typo", "person": shop.staff.id, "pin": "4071"}
    assert tablet.post(url, data, headers=QUEUED).json()["said"].startswith("Saved")
