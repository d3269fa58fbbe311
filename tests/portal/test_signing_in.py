"""Rate limits, the password reset and the idle timeout."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.cache import cache
from django.db import connection

from calculations.errors import InputError
from compliance.accounts import second_factor, tries
from compliance.accounts.models import PasswordReset, Tally, User
from compliance.accounts.tokens import access_by_token, issue_token
from compliance.ledger.models import AuditEntry
from compliance.notifications.models import Mail
from portal.sign_in_settings import idle_timeout
from tests.accounts import CODE, LOGIN, actions, enroll, is_in, reset_links, sign_in
from tests.world import PASSWORD, Visitor

NEW = {"password": "another long password", "again": "another long password"}
RESET = "/accounts/password/reset/"


@pytest.fixture(autouse=True)
def own_settings(settings, tmp_path):
    settings.MAIL_FOLDER, settings.IDLE_TIMEOUT = tmp_path, timedelta(hours=8)


@pytest.mark.parametrize("email", ["Staff@example.com", "nobody@example.com"])
def test_five_wrong_passwords_pause_any_address_alike_for_15_minutes(world, now, email):
    assert [sign_in(email, "wrong").answer.status_code for _ in range(6)] == [200] * 5 + [429]
    cache.clear()
    now.shift(timedelta(minutes=14))
    paused = sign_in(email).answer
    assert (paused.status_code, "Try again in 1 minute." in paused.text, email in paused.text) == (429, True, True)
    assert "example" not in str(list(Tally.objects.values()))
    now.shift(timedelta(minutes=1))
    assert is_in(sign_in(email)) == ("Staff" in email)
    assert actions("sign_in") == ["sign_in.failed", "sign_in.paused", "sign_in.succeeded"] * ("Staff" in email)


def test_wrong_passwords_from_elsewhere_do_not_lock_a_person_out(world):
    own = sign_in(world.staff)
    own.post("/accounts/logout/")
    for number in range(20):
        sign_in(world.staff, "wrong", REMOTE_ADDR=f"192.0.2.{number}")
    new = sign_in(world.staff, REMOTE_ADDR="192.0.2.99")
    assert (new.answer.status_code, is_in(sign_in(world.staff, client=own))) == (429, True)
    new.post(RESET, {"email": world.staff.email})
    new.post(*reset_links(), NEW)
    assert is_in(sign_in(world.staff, NEW["password"], client=new))


def test_one_network_has_50_tries_and_right_ones_do_not_count(world):
    assert all(is_in(sign_in(world.staff, REMOTE_ADDR="2001:db8::1")) for _ in range(6))
    answers = [sign_in(f"{n}@example.com", REMOTE_ADDR=f"2001:db8::{n}").answer.status_code for n in range(51)]
    assert answers == [200] * 50 + [429]


def test_tries_at_once_gain_nothing(committing):
    def attempt(_):
        try:
            return tries.allows(tries.Limit("anything", 5))
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(attempt, range(12))) == 5


@pytest.mark.parametrize("path", ["/join/wrong/", f"{RESET}wrong/"])
def test_wrong_links_are_limited(db, path):
    assert [Visitor().get(path).status_code for _ in range(31)] == [404] * 30 + [429]


def test_sign_in_leads_to_no_other_site(world):
    given = {"login": world.staff.email, "password": PASSWORD, "next": "//example.org/"}
    assert Visitor().post(LOGIN, given).url == "/"


def test_a_reset_works_once_and_ends_sign_ins_and_other_links(world):
    earlier, client = sign_in(world.staff), Visitor()
    for _ in range(5):
        client.post(RESET, {"email": "STAFF@example.com"})
    first, second, _ = reset_links()
    stored = str([list(model._base_manager.values()) for model in (Mail, PasswordReset, AuditEntry)])
    assert first.split("/")[-2] not in stored
    assert "too short" in client.post(first, {"password": "short", "again": "short"}).text
    assert client.post(first, NEW).url == LOGIN
    assert (client.get(first).status_code, client.get(second).status_code) == (404, 404)
    assert (is_in(client), is_in(earlier), is_in(sign_in(world.staff))) == (False, False, False)
    assert is_in(sign_in(world.staff, NEW["password"]))
    assert actions("password") == ["password.reset"]


def test_asking_discloses_nothing_and_a_link_expires(world, now, settings):
    settings.DEMO = True
    User.objects.filter(id=world.manager.id).update(is_demo=True)
    User.objects.filter(id=world.admin.id).update(is_active=False)
    emails = [f"{name}@example.com" for name in ("staff", "manager", "admin", "nobody")]
    assert len({Visitor().post(RESET, {"email": one}).text.replace(one, "") for one in emails}) == 1
    (link,) = reset_links()
    assert Visitor().get(link).status_code == 200
    now.shift(timedelta(hours=1))
    assert Visitor().post(link, NEW).status_code == 404
    assert [Visitor().post(RESET, {"email": emails[3]}).status_code for _ in range(21)][-2:] == [200, 429]


def test_a_reset_takes_the_second_factor_and_confirms_the_account(world):
    enroll(world.staff)
    User.objects.filter(id=world.staff.id).update(is_unconfirmed=True)
    token, client = issue_token(world.staff, None), Visitor()
    client.post(RESET, {"email": world.staff.email})
    (link,) = reset_links()
    assert "That code is wrong" in client.post(link, NEW | {"code": "nonsense"}).text
    assert client.post(link, NEW | {"code": second_factor.next_code(world.staff)}).url == LOGIN
    assert (User.objects.get(id=world.staff.id).is_unconfirmed, access_by_token(token)) == (False, None)
    assert sign_in(world.staff, NEW["password"]).answer.url == CODE


def test_the_present_password_cannot_be_guessed_at_the_change_page(world):
    client, given = sign_in(world.staff), {"password1": NEW["password"], "password2": NEW["password"]}
    for old in ["wrong"] * 5 + [PASSWORD]:
        page = client.post("/accounts/password/", given | {"oldpassword": old})
    assert "too many tries" in page.text


@pytest.mark.parametrize(
    ("headers", "stays"), [({"Accept": "text/html"}, True), ({"HX-Request": "true"}, False), ({"Accept": "*/*"}, False)]
)
def test_only_a_person_keeps_a_sign_in_alive(world, now, headers, stays):
    client = sign_in(world.staff)
    for _ in range(2):
        now.shift(timedelta(hours=5))
        client.get(world.url("progress"), headers=headers)
    assert is_in(client) == stays


@pytest.mark.parametrize("who", ["admin", "staff"])
def test_a_form_sent_too_late_is_kept_for_its_sender_alone(world, now, who):
    client, url = sign_in(world.admin), f"/organizations/{world.organization.id}/invite/"
    now.shift(timedelta(hours=8))
    client.post(url, {"email": "new@example.com", "role": "staff", "reach": "all", "password": "never kept"})
    assert "What you typed is kept" in client.get(LOGIN).text
    assert sign_in(getattr(world, who), client=client).answer.url == ("/accounts/unsent/" if who == "admin" else "/")
    if who == "admin":
        kept = client.get("/accounts/unsent/").context
        assert "password" not in dict(kept["fields"])
        assert "new@example.com is invited" in client.post(kept["action"], dict(kept["fields"])).text
    assert client.get("/accounts/unsent/").url == "/"


def test_the_queue_of_a_round_is_told_to_sign_in(world, now):
    client = sign_in(world.staff)
    now.shift(timedelta(hours=8))
    assert client.get(world.url("today"), headers={"Accept": "application/json"}).status_code == 401
    assert sign_in(world.staff, client=client).get(world.url("today")).status_code == 200


@pytest.mark.parametrize("given", ["0", "-5", "8h", "1.5", "99999"])
def test_a_bad_timeout_is_refused(given):
    with pytest.raises(InputError, match="AIRLEDGER_IDLE_MINUTES"):
        idle_timeout(given)
