"""Tokens, and what ends with a person's last role."""

from datetime import timedelta

import pytest

from compliance.accounts.invitations import invite
from compliance.accounts.models import Regulator, Token, User
from compliance.accounts.services import appoint_regulator, change_role, give_role
from compliance.accounts.tokens import access_by_token, issue_token
from compliance.ledger.models import AuditEntry
from compliance.obligations.feeds import calendar_at, open_feed
from compliance.plans.tablets import has_pin, set_pin
from portal.cli import main
from tests.accounts import actions, elsewhere, is_in, sign_in, with_a_deadline
from tests.world import FILES, Visitor, load

NEW = "/accounts/tokens/new/"


def api(secret):
    return Visitor(headers={"Authorization": f"Token {secret}"})


def reached(secret):
    answer = api(secret).get("/api/v1/facilities/")
    return {row["slug"] for row in answer.json()["results"]} if answer.status_code == 200 else answer.status_code


@pytest.fixture
def run(capsys):
    return lambda *arguments: (main(list(arguments)), "".join(capsys.readouterr()).strip())


def test_a_token_is_shown_once_and_keeps_to_its_terms(world, now):
    second, client = load(FILES, world.organization), sign_in(world.admin)
    made = client.post(NEW, {"name": "<b>Logger", "reach": world.facility.id, "may": "read", "days": 7})
    secret = made.context["secret"]
    assert (reached(secret), access_by_token(secret).administered) == ({world.facility.slug}, [])
    assert api(secret).get(f"/api/v1/facilities/{second.slug}/results/").status_code == 404
    assert not api(secret).get("/api/v1/facilities/").cookies
    refused = api(secret).post(world.url("api:uploads"))
    assert (refused.status_code, "only read" in refused.json()["detail"]) == (403, True)
    page = client.get("/accounts/security/").text
    assert (secret in page, "&lt;b&gt;Logger" in page, "Last used Apr 15, 2025" in page) == (False, True, True)
    assert secret[3:] not in str(list(AuditEntry._base_manager.values()))
    now.shift(timedelta(days=7))
    assert reached(secret) == 401


def test_a_token_cannot_be_made_for_another_tenant_and_its_owner_revokes_it(world):
    theirs, client = elsewhere(world.manager), sign_in(world.staff)
    for place in (theirs, theirs.organization):
        assert client.post(NEW, {"name": "x", "reach": place.id, "may": "write", "days": 7}).context["form"].errors
    secret = issue_token(world.staff, None)
    client.post(f"/accounts/tokens/{Token.objects.get().id}/revoke/")
    assert (reached(secret), actions("token")) == (401, ["token.issued", "token.revoked"])


def test_an_admin_revokes_a_token_in_their_own_organization_only(world):
    theirs, admin, base = elsewhere(world.staff), sign_in(world.admin), f"/organizations/{world.organization.id}"
    places = {"Wide": None, "Ours": world.organization, "Hidden": theirs.organization}
    secrets = [issue_token(world.staff, place, name=name) for name, place in places.items()]
    assert {token.name for token, _ in admin.get(f"{base}/security/").context["tokens"]} == {"Wide", "Ours"}
    answers = [admin.post(f"{base}/tokens/{Token.objects.get(name=name).id}/revoke/").status_code for name in places]
    assert (answers, [reached(one) for one in secrets]) == ([302, 302, 404], [{theirs.slug}, 401, {theirs.slug}])


@pytest.mark.parametrize("is_consultant", [False, True])
def test_nothing_of_a_removed_person_comes_back_with_a_new_role(world, is_consultant):
    pat, url = world.staff, f"/people/{world.staff.memberships.get().id}/remove/"
    with_a_deadline(world.organization)
    rest = {elsewhere(pat).slug} if is_consultant else 401
    wide, ours = issue_token(pat, None), issue_token(pat, world.organization)
    feed, browser, admin = open_feed(pat, only_own=False), sign_in(pat), sign_in(world.admin)
    assert b"Send it" in calendar_at(feed)
    set_pin(pat, "4711")
    give_role(pat, world.organization, "manager", facility=world.facility)
    admin.post(url, {"sure": ""})
    assert "Former members (1)" in admin.get("/people/").text
    give_role(pat, world.organization, "staff")
    assert (reached(wide), reached(ours), has_pin(pat)) == (rest, 401, False)
    assert b"Send it" not in (calendar_at(feed) or b"")
    assert browser.get(world.url("facility")).status_code == 404
    assert sign_in(pat).get(world.url("facility")).status_code == 200
    assert world.facility.slug in reached(issue_token(pat, None))


def test_ending_one_of_two_roles_ends_no_token_and_accepting_again_opens_the_sign_in(world):
    secret, browser = issue_token(world.staff, None), sign_in(world.staff)
    give_role(world.staff, world.organization, "manager", facility=world.facility)
    for held, expected in zip(list(world.staff.memberships.all()), [{world.facility.slug}, 401], strict=True):
        change_role(held, 1, None, may_sign=False, by=world.admin)
        assert reached(secret) == expected
    browser.post(invite(world.staff.email, world.organization, "staff", by=world.admin).link)
    assert browser.get(world.url("facility")).status_code == 200


def test_a_removed_regulator_loses_their_token_for_good(world):
    User.objects.filter(id=world.admin.id).update(is_administrator=True)
    secret = issue_token(world.regulator, None)
    sign_in(world.admin).post(f"/installation/regulators/{Regulator.objects.get().id}/remove/")
    appoint_regulator(world.regulator, world.agency)
    assert reached(secret) == 401


def test_an_archived_person_opens_nothing_and_keeps_their_name(world, run):
    secret, browser, email = issue_token(world.staff, None), sign_in(world.staff), world.staff.email
    assert "only admin" in run("user", world.admin.email, "--archive")[1]
    assert run("user", email, "--archive") == (0, f"Updated {email}.")
    assert (is_in(sign_in(email)), reached(secret), actions("person")) == (
        False,
        401,
        ["person.archived", "person.left"],
    )
    assert User.objects.get(id=world.staff.id).signature == "Staff <staff@example.com>"
    assert "is archived" in run("token", email)[1]
    assert "is archived" in run("user", email, "--new-password")[1]
    password = run("user", email, "--no-archive", "--org", "kilns", "--role", "staff")[1].split()[-1]
    assert (is_in(sign_in(email, password)), is_in(browser), reached(secret)) == (True, False, 401)


def test_the_command_takes_a_tokens_terms(world, run):
    _, secret = run("token", "staff@example.com", "--facility", world.facility.slug, "--read-only", "--name", "BI")
    token = access_by_token(secret).token
    assert (token.name, token.facility, token.is_read_only) == ("BI", world.facility, True)
    for flags, says in [
        (["--days", "0"], "1 to 1825"),
        (["--facility", ""], "no role at"),
        (["--name", " "], "no name"),
    ]:
        assert says in run("token", "staff@example.com", *flags)[1]
