"""The code at sign-in, recovery, and an organization that requires it."""

from datetime import timedelta

import pytest

from calculations.errors import InputError
from compliance.accounts import encryption, second_factor
from compliance.accounts.invitations import invite
from compliance.accounts.models import SecondFactor, User
from compliance.accounts.tokens import access_by_token, issue_token
from compliance.obligations.feeds import calendar_at, open_feed
from portal.home import key_files
from tests.accounts import CODE, actions, elsewhere, enroll, is_in, sign_in, with_a_deadline, with_code
from tests.world import PASSWORD, SECRET, Visitor


def test_a_password_alone_no_longer_signs_in(world, now):
    enroll(world.staff)
    client, code = sign_in(world.staff), second_factor.next_code(world.staff)
    assert (client.answer.url, is_in(client)) == (CODE, False)
    assert (client.post(CODE, {"code": code}).url, is_in(client)) == ("/", True)
    late = sign_in(world.staff)
    assert "was used" in late.post(CODE, {"code": code}).text
    now.shift(timedelta(minutes=10))
    late.post(CODE, {"code": second_factor.next_code(world.staff)})
    assert not is_in(late)


def test_wrong_codes_pause_the_account_whatever_the_session(world, now):
    enroll(world.staff)
    for code in ["nonsense"] * 5 + [second_factor.next_code(world.staff)]:
        page = sign_in(world.staff).post(CODE, {"code": code})
    assert ("too many wrong tries" in page.text, actions("second_factor")) == (True, ["second_factor.paused"])
    now.shift(timedelta(minutes=15))
    assert is_in(with_code(world.staff))


def test_a_recovery_code_signs_in_once_and_signs_no_report(world):
    first, second, third, *_ = enroll(world.manager)
    answers = [sign_in(world.manager).post(CODE, {"code": first.upper()}).status_code for _ in range(2)]
    assert answers == [302, 200]
    with pytest.raises(InputError, match="code is wrong"):
        second_factor.prove(world.manager, PASSWORD, second)
    client = with_code(world.manager)
    assert len(client.post("/accounts/recovery-codes/", {"code": second}, follow=True).context["codes"]) == 10
    assert "codes" not in client.get("/accounts/recovery-codes/").context
    assert sign_in(world.manager).post(CODE, {"code": third}).status_code == 200


def test_the_secret_is_encrypted_with_a_key_that_is_backed_up(world, settings, tmp_path):
    settings.HOME = tmp_path
    recovery, *_ = enroll(world.staff)
    stored = str(list(SecondFactor.objects.values()))
    assert (SECRET in stored, recovery.replace("-", "") in stored) == (False, False)
    settings.SECRET_KEY = "changed"
    assert is_in(with_code(world.staff))
    key_files()[encryption.KEY_FILE].unlink()
    client = sign_in(world.staff)
    assert "lost the key" in client.post(CODE, {"code": "123456"}).text
    assert client.post(CODE, {"code": recovery}).status_code == 302


def test_the_demo_signs_in_by_password_and_cannot_require_a_code(world, settings):
    settings.DEMO = True
    enroll(world.admin)
    User.objects.filter(id=world.admin.id).update(is_demo=True)
    page = sign_in(world.admin).post(f"/organizations/{world.organization.id}/security/", {"rule": "required"})
    assert "sign in by password alone" in page.text


def test_a_consultant_sees_nothing_of_an_organization_that_requires_it_until_they_pass(world):
    theirs, url = elsewhere(world.staff), f"/organizations/{world.organization.id}/security/"
    client, other, feed = sign_in(world.staff), sign_in(world.staff), open_feed(world.staff, only_own=False)
    with_a_deadline(world.organization)
    assert b"Send it" in calendar_at(feed)
    assert "shut you out" in sign_in(world.admin).post(url, {"rule": "required"}).text
    enroll(world.admin)
    assert with_code(world.admin).post(url, {"rule": "required"}).status_code == 302

    home = client.get("/?all").text
    assert (world.facility.slug in home, theirs.slug in home, "required by Kilns" in home) == (False, True, True)
    assert b"Send it" not in calendar_at(feed)
    assert client.get(world.url("today"), headers={"Accept": "application/json"}).status_code == 401
    made = client.post("/accounts/tokens/new/", {"name": "All", "reach": "all", "may": "read", "days": 7})
    assert access_by_token(made.context["secret"]).facilities == [theirs]
    assert world.facility in access_by_token(issue_token(world.staff, None)).facilities

    page = client.get(world.url("facility"), follow=True)
    code = second_factor.code_at(page.context["secret"], second_factor.current_step())
    shown = client.post(page.redirect_chain[-1][0], {"code": code, "password": PASSWORD, "agreed": "on"}, follow=True)
    assert shown.context["onward"] == world.url("facility")
    assert client.get(world.url("facility")).status_code == 200
    asked = other.get(world.url("facility")).url
    assert other.post(asked, {"code": second_factor.next_code(world.staff)}, follow=True).context["facility"]


def test_an_invitation_does_not_get_around_it(world):
    second_factor.require(world.organization, True, by=world.admin)
    link = invite("new@example.com", world.organization, "manager", by=world.admin).link
    page = Visitor().post(link, {"name": "New", "password": PASSWORD, "again": PASSWORD}, follow=True)
    assert page.request["PATH_INFO"] == "/accounts/signing-code/"


@pytest.mark.parametrize("is_consultant", [False, True])
def test_an_admin_resets_only_an_app_that_guards_nothing_else(world, is_consultant):
    url = f"/people/{world.staff.memberships.get().id}/reset-app/"
    if is_consultant:
        elsewhere(world.staff)
    enroll(world.staff)
    phone = with_code(world.staff)
    sign_in(world.admin).post(url, {"sure": ""})
    phone.get("/")
    assert second_factor.is_enrolled(world.staff) == is_in(phone) == is_consultant
    assert actions("signer.reset") == ["signer.reset"] * (not is_consultant)
