"""Where sign-ins, tokens, the API and archiving meet: nothing reaches further by another way in."""

import json
import logging

from compliance.accounts import second_factor
from compliance.accounts.models import Token
from compliance.accounts.services import give_role, remove_from
from compliance.accounts.tokens import issue_token
from compliance.facilities.archiving import archive
from compliance.ledger import witness
from portal.logs import JsonLines
from tests.accounts import elsewhere, enroll, sign_in, with_code
from tests.api import Program
from tests.world import FILES, Visitor, load, member


def holding(world, secret):
    program = Program(world, world.staff)
    program.client = Visitor(headers={"Authorization": f"Token {secret}"})
    return program


def test_a_repeat_gives_nothing_to_someone_who_has_lost_the_role(world):
    elsewhere(world.admin)
    give_role(world.manager, world.organization, "admin")
    admin, key = Program(world, world.admin), {"Idempotency-Key": "k"}
    body = {"organization": "kilns", "email": "new@example.com", "role": "admin", "facilities": None}
    first = admin.send("/invitations/", body, **key).json()
    load(FILES, world.organization)
    assert admin.send("/invitations/", body, **key).json() == first
    remove_from(world.organization, world.admin, by=world.manager)
    again = admin.send("/invitations/", body, **key)
    assert (again.status_code, first["link"] in again.text) == (403, False)


def test_an_admin_who_steps_down_can_repeat_that_request(world):
    give_role(world.manager, world.organization, "admin")
    admin, address = Program(world, world.admin), f"/roles/{world.admin.memberships.get().id}/end/"
    elsewhere(world.admin)
    assert [admin.send(address, {"version": 1}, **{"Idempotency-Key": "k"}).status_code for _ in "12"] == [204, 204]


def test_an_admins_token_for_one_facility_administers_nothing(world):
    narrow = holding(world, issue_token(world.admin, None, facility=world.facility))
    assert [narrow.rows(one) for one in ("/roles/", "/invitations/", "/audit-entries/")] == [[], [], []]
    assert "organization" in narrow.refused("/facilities/", organization="kilns", name="Two", timezone="UTC")
    narrow.refused("link-agency/", 403, agency=None, replaces="air")
    assert Program(world, world.admin).post("link-agency/", agency=None, replaces="air")["agency"] is None


def test_a_release_of_an_archived_facility_can_be_ended(world):
    manager = Program(world, world.manager)
    days = {"first_day": "2025-01-10", "last_day": "2025-01-10", "until": "2025-05-01"}
    release = manager.post("releases/", logs=["TT-1"], **days)
    archive(world.facility, world.facility.today, "Sold", by=world.admin)
    manager.refused("releases/", 409, logs=["TT-1"], **days)
    assert manager.post(f"releases/{release['id']}/end/")["ended_at"]


def test_the_api_lists_no_fingerprints(world):
    actions = {entry["action"] for entry in Program(world, world.admin).rows("/audit-entries/")}
    assert ("role.given" in actions, witness.ACTION in actions) == (True, False)


def test_the_log_names_the_token_and_its_person(world, caplog):
    secret = issue_token(world.admin, None)
    token = Token.objects.get()
    with caplog.at_level(logging.INFO, "portal.requests"):
        holding(world, secret).get("/facilities/")
    line = json.loads(JsonLines().format(caplog.records[-1]))
    assert (line.get("user_id"), line.get("token_id")) == (str(world.admin.id), str(token.id))
    assert secret not in str(line)


def test_a_sign_in_from_before_a_removal_makes_no_token(world):
    browser, terms = sign_in(world.staff), {"name": "Spare", "reach": "all", "may": "write", "days": 7}
    remove_from(world.organization, world.staff, by=world.admin)
    refused = browser.post("/accounts/tokens/new/", terms)
    assert (Token.objects.count(), "sign in again" in refused.text) == (0, True)
    give_role(world.staff, world.organization, "staff")
    assert sign_in(world.staff).post("/accounts/tokens/new/", terms).context["secret"]


def test_a_sign_in_without_a_code_resets_no_app_that_guards_an_organization_which_requires_one(world):
    other = elsewhere(world.admin).organization
    give_role(world.admin, other, "admin")
    pat = member("pat@example.com", other, "staff")
    give_role(pat, world.organization, "staff")
    browser, url = sign_in(world.admin), f"/people/{pat.memberships.get(organization=other).id}/reset-app/"
    enroll(world.admin), enroll(pat)
    second_factor.require(world.organization, True, by=world.admin)
    assert (browser.post(url, {"sure": ""}).status_code, second_factor.is_enrolled(pat)) == (200, True)
    with_code(world.admin).post(url, {"sure": ""})
    assert not second_factor.is_enrolled(pat)


def test_a_sign_in_without_a_code_opens_no_feed_of_an_organization_that_requires_one(world):
    give_role(world.staff, elsewhere(world.admin).organization, "staff")
    browser = sign_in(world.staff)
    enroll(world.admin), enroll(world.staff)
    second_factor.require(world.organization, True, by=world.admin)
    assert browser.post("/calendar/feed/", {"do": "open"}).status_code == 302
    assert with_code(world.staff).post("/calendar/feed/", {"do": "open"}).context["address"]
