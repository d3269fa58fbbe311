"""The first run, and the pages of the installation's administrator."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from compliance.accounts import installation
from compliance.accounts.invitations import invite_first_admin, invite_regulator, open_link
from compliance.accounts.models import Agency, Organization, Regulator, User
from compliance.ledger import audit
from compliance.reviews.models import Review
from compliance.reviews.queries import dealing_with
from portal.web.installation.first_run import first_run_link, setup_code
from tests.world import PASSWORD, Visitor, signed_in, user

ACCOUNT = {"name": "Pat", "email": "Pat@Example.com", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def administrator(db):
    installation.set_administrator(made := user("root@example.com"), True)
    return made


def test_the_first_run_needs_the_code_and_happens_once(db, settings):
    User.objects.create(email="staff@example.com", is_demo=True)
    client, code = Visitor(), setup_code()
    assert client.get("/").url == client.get("/accounts/login/").url == "/first-run/"
    for query in ("", "?code=wrong", "?code=é"):
        page = client.get(f"/first-run/{query}").text
        assert ("You need the set-up code" in page, code in page) == (True, False)
    assert "You need the set-up code" not in client.get(first_run_link()).text
    for change, says in [
        ({"code": ""}, "Fill this in"),
        ({"code": code[:-1]}, "not this installation"),
        ({"password": "short", "again": "short"}, "too short"),
        ({"again": "something else entirely"}, "passwords differ"),
        ({"email": "staff@example.com"}, "one of the demo"),
    ]:
        page = client.post("/first-run/", ACCOUNT | {"code": code} | change).text
        assert (says in page, 'value="Pat"' in page, installation.has_administrator()) == (True, True, False)
    assert client.post("/first-run/", ACCOUNT | {"code": code}).url == reverse("organization_new")
    assert client.get("/").url == reverse("installation")
    late = Visitor().post("/first-run/", ACCOUNT | {"code": code, "email": "late@example.com"})
    assert (late.url, User.objects.get(is_demo=False).email) == ("/accounts/login/", "pat@example.com")
    assert not (settings.HOME / "setup-code").exists()


def test_the_demo_has_no_first_run(db, settings):
    settings.DEMO = True
    assert Visitor().post("/first-run/", ACCOUNT | {"code": setup_code()}).status_code == 404
    assert Visitor().get("/accounts/login/").status_code == 200


def test_racing_requests_make_one_administrator(committing):
    code, together = setup_code(), Barrier(4)

    def claim(number):
        together.wait()
        try:
            return Visitor().post("/first-run/", ACCOUNT | {"code": code, "email": f"{number}@example.com"}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(claim, range(4))) <= {200, 302}
    assert [one.is_administrator for one in User.objects.all()] == [True]


def test_organizations_are_created_and_renamed_on_record(administrator):
    client, new = signed_in(administrator), reverse("organization_new")
    assert "Fill this in" in client.post(new, {"name": "Acme", "admin": "other"}).text
    assert client.post(new, {"name": "Acme  Wood", "admin": "me", "may_sign": "on"}).url == "/"
    assert administrator.memberships.values_list("organization__slug", "role").get() == ("acme-wood", "admin")
    assert "No facility yet" in client.get("/").text
    assert "already one named" in client.post(new, {"name": "ACME wood", "admin": "me"}).text
    assert "/join/" in client.post(new, {"name": "Acme wood!", "admin": "other", "email": "a@example.org"}).text
    acme, _ = Organization.objects.get(slug="acme-wood"), Organization.objects.get(slug__startswith="acme-wood-")
    page = reverse("organization", args=[acme.id])
    assert client.post(page, {"name": "<i>Acme", "seen": "Acme Wood"}).url == page
    assert "Someone else changed" in client.post(page, {"name": "Late", "seen": "Acme Wood"}).text
    assert "Renamed Acme Wood to &lt;i&gt;Acme" in client.get(reverse("installation_history")).text
    assert len(client.get(reverse("installation")).context["organizations"]) == 2
    assert audit.first_break(installation.own_chain_holder().id) is audit.first_break(acme.id) is None


def test_the_administrator_sees_no_records_and_cannot_invite_their_way_in(world, administrator):
    client, page = signed_in(administrator), reverse("organization", args=[world.organization.id])
    for url in (world.url("facility"), reverse("people"), reverse("invite", args=[world.organization.id]), "/review/"):
        assert client.get(url).status_code == 404
    for url in (page, reverse("installation"), reverse("installation_history")):
        assert world.facility.name not in client.get(url).text
    world.organization.memberships.all().delete()
    assert "has people or records already" in client.post(page, {"email": administrator.email}).text
    assert not world.organization.invitations.exists()


def test_only_the_latest_invitation_of_a_first_admin_works(administrator):
    acme = installation.create_body(Organization, "Acme", by=administrator)
    spare, meant = (invite_first_admin(f"{name}@example.org", acme, by=administrator) for name in ("spare", "meant"))
    assert open_link(spare.link.split("/")[-2]) is None
    assert Visitor().post(meant.link, ACCOUNT).url == "/"
    assert acme.memberships.values_list("user__email", "role").get() == ("meant@example.org", "admin")


def test_a_regulator_is_invited_and_removed(world, administrator):
    client, regulator = signed_in(administrator), Visitor()
    report, page = world.certified(), reverse("agency", args=[world.agency.id])
    assert "already" in client.post(page, {"email": world.regulator.email}).text
    link = client.post(page, {"email": "new@example.net"}).context["issued"].link
    assert regulator.post(link, ACCOUNT).url == "/review/"
    assert regulator.get(f"/review/{report.id}/").status_code == 200
    seat = Regulator.objects.get(user__email="new@example.net")
    with dealing_with(world.agency.id):
        Review.objects.update(assignee=seat.user)
        assert client.post(reverse("regulator_remove", args=[seat.id])).url == page
        assert Review.objects.get().assignee is None
    assert regulator.get(f"/review/{report.id}/").status_code == 404


def test_an_organizations_admin_cannot_resend_a_regulators_invitation(world, administrator):
    issued = invite_regulator("new@example.net", Agency.objects.get(), by=administrator)
    assert signed_in(world.admin).post(reverse("invitation_resend", args=[issued.invitation.id])).status_code == 404
