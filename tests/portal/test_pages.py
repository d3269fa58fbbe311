import pytest
from django.contrib.auth import get_user
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from compliance import pipeline
from compliance.accounts.models import User
from compliance.accounts.tokens import issue_token
from compliance.ledger import jobs
from compliance.ledger.models import Job
from compliance.monitoring.models import Inspection
from compliance.monitoring.queries import current, uploads_of
from compliance.notifications.services import unread_by
from tests.world import FILES, PASSWORD, QUANTITIES, SETUP, load, log, signed_in


def text_of(response):
    return response.content.decode()


def test_an_incomplete_total_is_never_shown_as_within_its_limit(world):
    page = signed_in(world.staff).get(world.url("facility"))
    (verdict,) = page.context["verdicts"]
    assert (verdict.total.period, verdict.total.text, verdict.standing) == (
        "March 2025",
        "at least 3.00 ton",
        "incomplete",
    )
    assert "K1 has no quantity for March 2025" in text_of(page)
    assert "Within limit" not in text_of(signed_in(world.staff).get("/"))


def test_a_limit_passed_in_the_month_in_progress_shows_at_once(world):
    world.upload(QUANTITIES + "2025-03,K1,clay,0,ton\n2025-04,K1,clay,2001,ton\n")
    assert "Already over" in text_of(signed_in(world.manager).get("/"))


def test_rounding_does_not_hide_the_verdict(world):
    world.upload(QUANTITIES + "2025-03,K1,clay,2000.4,ton\n")
    (verdict,) = signed_in(world.staff).get(world.url("facility")).context["verdicts"]
    assert (verdict.total.text, verdict.standing) == ("5.0004 ton", "exceeded")


def test_a_trace_leads_down_to_the_row_and_who_entered_it(world):
    world.upload(QUANTITIES + "2025-03,K1,clay,10,ton\n", "march.csv")
    page = signed_in(world.staff).get(world.url("figure") + "?name=NOx&window=year&period=2025")
    assert "march.csv, row 2, entered by Staff" in text_of(page)


def test_progress_shows_until_the_job_is_done(world):
    client = signed_in(world.staff)
    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    assert "Recalculating" in text_of(client.get(world.url("facility")))
    assert "<progress" in text_of(client.get(world.url("progress") + "?reload"))
    pipeline.work()
    assert client.get(world.url("progress") + "?reload")["HX-Refresh"] == "true"
    assert "HX-Refresh" not in client.get(world.url("progress"))


def test_a_failed_recalculation_is_shown(world):
    jobs.enqueue(world.facility, Job.Kind.ASSESS)
    jobs.give_up_attempt(jobs.claim(), "The disk is full.", retry=False)
    for url in ("/?all", world.url("facility")):
        assert "recalculation failed" in text_of(signed_in(world.staff).get(url))
    token = {"Authorization": f"Token {issue_token(world.staff, None)}"}
    assert Client(headers=token).get(world.url("api:facility")).json()["failed"]


def test_users_text_stays_text_on_every_page(world):
    mark = "<i>x</i>"
    files = {name: text.replace("K1", f"K{mark}").replace("clay", f"c{mark}") for name, text in FILES.items()}
    files["facility.yaml"] = files["facility.yaml"].replace("Kiln", mark).replace("7.10", mark)
    world.facility = load(files, world.organization, world.agency)
    with world.scope():
        upload = world.upload(f"time,{mark}\n2025-03-01 00:00,1\n", "<i>x.csv")
        report, deviation = world.certified(), world.deviations()[0]
    urls = [
        world.url(name)
        for name in (
            "facility",
            "emissions",
            "permit",
            "periods",
            "stock",
            "history",
            "uploads",
            "quantities",
            "inspections",
        )
    ]
    urls += [world.url("upload", upload.id), world.url("deviation", deviation.id), world.url("report", report.id)]
    urls += [world.url("setup_section", "sources"), world.url("month", "2025-01")]
    urls += ["/", "/notifications/", world.url("figure") + "?name=NOx&window=month&period=2025-01"]
    pages = [signed_in(world.manager).get(url) for url in urls]
    pages += [signed_in(world.regulator).get(url) for url in ("/review/", f"/review/{report.id}/")]
    for page in pages:
        assert "<i>" not in text_of(page)
        assert "&lt;i&gt;" in text_of(page)


def test_the_original_comes_back_whole_and_never_as_a_page(world):
    upload = world.upload(b"<script>\xff</script>", 'a"b\r\n.html')
    response = signed_in(world.staff).get(world.url("original", upload.id))
    assert (response.content, response["Content-Type"]) == (b"<script>\xff</script>", "application/octet-stream")
    assert response["Content-Disposition"] == r'attachment; filename="a\"b.html"'


def test_an_upload_form_sent_twice_is_one_upload_but_another_file_is_another(world):
    client, before = signed_in(world.staff), uploads_of(world.facility).count()
    for value in (1510, 1510, 1511):
        file = SimpleUploadedFile("a.csv", log("2025-03-10 08:00", value).encode())
        assert client.post(world.url("uploads"), {"key": "same", "file": file}).status_code == 302
    assert uploads_of(world.facility).count() == before + 2


def inspect(world, **changes):
    given = {"key": "k", "equipment": "OX", "time": "2025-04-15T09:30", "outcome": "pass", "notes": ""}
    return signed_in(world.staff).post(world.url("inspections"), given | changes)


def test_an_inspection_is_timed_by_the_facilitys_clock_and_logged_once(world):
    inspect(world), inspect(world)
    assert [row.time.isoformat() for row in current(Inspection, world.facility)] == ["2025-04-15T14:30:00+00:00"]


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"time": "2025-04-15T13:00"}, "in the future"),
        ({"time": "2025-03-09T02:30"}, "Clocks skipped"),
        ({"time": "0001-01-01T00:00"}, "Check the year"),
        ({"equipment": "NONE"}, "valid choice"),
        ({"outcome": "fail"}, "needs a note"),
    ],
)
def test_a_bad_inspection_is_refused(world, changes, says):
    assert says in text_of(inspect(world, **changes))
    assert not current(Inspection, world.facility)


def test_opening_a_deviation_marks_its_notification_read(world):
    assert unread_by(world.manager).count() == 1
    signed_in(world.manager).get(world.url("deviation", world.deviations()[0].id))
    assert not unread_by(world.manager)


def test_a_stale_explanation_is_refused_shown_beside_the_other_and_can_then_be_saved(world):
    url, client = world.url("deviation", world.deviations()[0].id), signed_in(world.admin)
    world.explain_all()
    mine = {"version": 1, "cause_class": "process", "cause": "Power cut.", "corrective_action": "None."}
    page = client.post(url, mine)
    assert all(words in text_of(page) for words in ("Someone else changed", "The probe failed.", "Power cut."))
    client.post(url, mine | {"version": page.context["deviation"].version})
    assert world.deviations()[0].cause == "Power cut."


@pytest.mark.parametrize(
    "query",
    ["year=x", "year=1999", "of=none", "after=x", "page=9&sort=none", "per_page=-1", "month=2025-13", "name=%00"],
)
@pytest.mark.parametrize("name", ["facility", "deviations", "quantities", "figure", "emissions", "months", "stock"])
def test_an_odd_address_is_no_server_error(world, name, query):
    assert signed_in(world.staff).get(f"{world.url(name)}?{query}").status_code in (200, 400, 404)


@pytest.mark.parametrize(
    "name",
    [
        "facility",
        "quantities",
        "reports",
        "deviations",
        "emissions",
        "months",
        "permit",
        "stock",
        "shipment",
        "carried_in",
    ],
)
def test_a_facility_whose_permit_has_not_begun_has_pages(world, name):
    world.facility = load({"facility.yaml": SETUP.replace("2025-01-01", "2026-01-01")}, world.organization)
    assert signed_in(world.staff).get(world.url(name)).status_code == 200


@pytest.mark.parametrize("demo", [True, False])
def test_a_demo_account_signs_in_only_under_the_demo(world, settings, demo):
    User.objects.filter(id=world.staff.id).update(is_demo=True)
    settings.DEMO = demo
    by_password, by_click, earlier = Client(), Client(), signed_in(world.staff)
    by_password.post("/accounts/login/", {"login": "staff@example.com", "password": PASSWORD})
    by_click.post("/accounts/demo/", {"email": "staff@example.com"})
    assert [get_user(client).is_authenticated for client in (by_password, by_click, earlier)] == [demo] * 3


def test_one_click_never_signs_in_a_real_account(world, settings):
    settings.DEMO = True
    assert Client().post("/accounts/demo/", {"email": "manager@example.com"}).status_code == 404


def test_a_password_can_be_changed(world):
    new = "another long password"
    given = {"oldpassword": PASSWORD, "password1": new, "password2": new}
    assert signed_in(world.staff).post("/accounts/password/", given).url == "/"
    assert User.objects.get(id=world.staff.id).check_password(new)


def test_an_admin_changes_roles_but_cannot_leave_the_organization_without_one(world):
    client = signed_in(world.admin)
    client.post(f"/people/{world.staff.memberships.get().id}/", {"version": 1, "role": "manager", "may_sign": "on"})
    assert world.staff.memberships.values_list("role", "may_sign").get() == ("manager", True)
    page = client.post(f"/people/{world.admin.memberships.get().id}/", {"version": 1, "role": "none"})
    assert "is the only admin" in text_of(page)


@pytest.mark.parametrize(
    ("limit", "today", "shown"),
    [
        ("window: year, at_most: 2 ton", "2026-01-02", [("2025", "exceeded")]),
        ("window: year, at_most: 9 ton", "2025-04-15", [("2025", "in_progress")]),
        ("window: 12-month, at_most: 5 ton, to: 2025-02-28", "2026-06-01", []),
    ],
)
def test_a_limit_is_shown_for_the_period_that_matters(world, now, limit, today, shown):
    now.move_to(f"{today}T18:00:00Z")
    setup = SETUP.replace("window: 12-month, at_most: 5 ton", limit)
    world.facility = load(FILES | {"facility.yaml": setup}, world.organization)
    verdicts = signed_in(world.staff).get(world.url("facility")).context["verdicts"]
    assert [(verdict.total.period, verdict.standing) for verdict in verdicts] == shown
