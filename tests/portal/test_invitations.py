"""Invitations, roles by facility, and a facility's agency."""

import re
from datetime import timedelta
from email import message_from_bytes, policy

import pytest
from django.contrib.auth import get_user
from django.urls import reverse
from django_scopes import scopes_disabled

from compliance import pipeline
from compliance.accounts.access import Access
from compliance.accounts.invitations import invite, mailed_link
from compliance.accounts.models import Agency, Invitation, Organization, User
from compliance.accounts.services import body_named, change_role, new_facility, person
from compliance.accounts.tokens import access_by_token, issue_token
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from compliance.notifications import outbox
from compliance.notifications.models import Mail
from compliance.reviews import releases
from compliance.reviews.models import Expected
from tests.world import PASSWORD, Visitor, member, signed_in, user, wisconsin

NEW = "a new long password"
ACCOUNT = {"name": "Pat", "password": NEW, "again": NEW}
PAT = "pat@example.com"


class Company:
    def __init__(self, slug):
        self.organization = body_named(Organization, slug)
        self.admin = member(f"admin@{slug}.example", self.organization, "admin")
        self.client = signed_in(self.admin)

    def facility(self, name):
        (made := new_facility(self.organization, None, name, "UTC")).save()
        return made

    def invite(self, email=PAT, role="staff"):
        return invite(email, self.organization, role, by=self.admin)

    def post(self, **given):
        return self.client.post(reverse("invite", args=[self.organization.id]), {"email": PAT, "reach": "all"} | given)


@pytest.fixture
def acme(db, now):
    return Company("acme")


def roles(email=PAT):
    return {grant.facility.name: grant.role for grant in Access(User.objects.get(email=email)).grants.values()}


def test_a_new_person_joins_by_the_mail_once_and_no_table_holds_a_link(acme, settings, tmp_path):
    settings.MAIL_FOLDER, (mill, _) = tmp_path, (acme.facility("Mill"), acme.facility("Kiln"))
    Organization.objects.update(name="A&B\nBcc: x@example.org")
    shown = (
        acme.post(email="Pat@Example.com", role="manager", reach="some", facilities=[mill.id]).context["issued"].link
    )
    outbox.deliver()
    outbox.deliver()
    (mail,) = (message_from_bytes(file.read_bytes(), policy=policy.default) for file in tmp_path.iterdir())
    assert (mail["To"], mail["Bcc"], "A&B" in mail.get_content()) == (PAT, None, True)
    mailed = re.search(r"http\S+", mail.get_content())[0]
    assert Visitor().post(mailed, ACCOUNT).url == "/"
    assert (roles(), User.objects.get(email=PAT).is_unconfirmed) == ({"Mill": "manager"}, False)
    with scopes_disabled():
        stored = str([*Invitation.objects.values(), *AuditEntry.objects.values(), *Mail.objects.values()])
        actions = list(AuditEntry.objects.order_by("number").values_list("action", flat=True))
    for link in (shown, mailed):
        assert (link.split("/")[-2] in stored, Visitor().get(link).status_code) == (False, 404)
    assert actions[1:] == ["invitation.sent", "invitation.accepted", "role.given", "sign_in.succeeded"]
    assert audit.first_break(acme.organization.id) is None


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"email": "pat", "role": "staff"}, "name@example.com"),
        ({"role": "staff", "may_sign": "on"}, "Staff cannot certify"),
        ({"role": "staff", "reach": "some"}, "Choose at least one"),
        ({"role": "staff", "email": "admin@acme.example"}, "already"),
    ],
)
def test_a_bad_invitation_is_refused(acme, given, says):
    acme.facility("Mill")
    assert says in acme.post(**given).text
    assert not Invitation.objects.exists()


def test_another_organizations_facility_cannot_be_given(acme):
    theirs = Company("rival").facility("Theirs")
    assert acme.post(role="staff", reach="some", facilities=[theirs.id]).context["form"].has_error("facilities")


@pytest.mark.parametrize("ending", ["expiry", "revoke", "resend", "its sender leaves"])
def test_both_links_stop_working(acme, now, ending):
    issued = acme.invite()
    if ending == "expiry":
        now.shift(timedelta(days=7, seconds=1))
    elif ending == "its sender leaves":
        change_role(
            acme.admin.memberships.get(), 1, None, may_sign=False, by=member("b@b.example", acme.organization, "admin")
        )
    else:
        answer = acme.client.post(reverse(f"invitation_{ending}", args=[issued.invitation.id]))
    for link in (issued.link, mailed_link(issued.invitation)):
        assert Visitor().post(link, ACCOUNT).status_code == 404
    if ending == "resend":
        assert Visitor().post(answer.context["issued"].link, ACCOUNT).url == "/"


def test_a_link_shows_the_same_for_any_address_and_changes_no_account(acme):
    known, passwordless = user("known@example.com"), person("token@example.com", "Secret Name")
    before, pages = list(User.objects.order_by("email").values()), set()
    for email in (known.email, passwordless.email, PAT):
        issued = acme.invite(email)
        pages.add(re.sub(r'\w+@example.com|/join/[\w-]+|value="\w{64}"', "", Visitor().get(issued.link).text))
        for link in (issued.link, mailed_link(issued.invitation)) if email != PAT else ():
            assert "cannot make a new account" in Visitor().post(link, ACCOUNT | {"displace": "on"}).text
            assert "not yours to accept" in acme.client.post(link).text
    assert (len(pages), list(User.objects.order_by("email").values())) == (1, before)
    assert acme.organization.memberships.count() == 1
    assert "Secret Name" not in acme.client.get(reverse("people")).text


def test_an_existing_person_signs_in_to_accept(acme):
    acme.facility("Mill")
    client, path = Visitor(), "/join/" + acme.invite(user(PAT).email).link.partition("/join/")[2]
    assert client.post("/accounts/login/", {"login": PAT, "password": PASSWORD, "next": path}).url == path
    assert client.get(path).status_code == 200
    assert roles() == {}
    assert client.post(path).url == "/"
    assert roles() == {"Mill": "staff"}


@pytest.fixture
def claimed(acme):
    """Another organization's admin has opened their own invitation of Pat, and is signed in as Pat."""
    rival, browser = Company("rival"), Visitor()
    rival.facility("Theirs"), acme.facility("Mill")
    browser.post(rival.invite().link, {"name": "Not Pat", "password": PASSWORD, "again": PASSWORD})
    assert get_user(browser).is_unconfirmed
    return browser


def test_the_owner_of_an_address_takes_it_back(acme, claimed):
    issued = acme.invite()
    assert "cannot make a new account" in Visitor().post(issued.link, ACCOUNT | {"displace": "on"}).text
    assert "Check the box" in Visitor().post(mailed_link(issued.invitation), ACCOUNT).text
    assert Visitor().post(mailed_link(issued.invitation), ACCOUNT | {"displace": "on"}).url == "/"
    assert (roles(), get_user(claimed).is_authenticated) == ({"Mill": "staff"}, False)


def test_a_password_that_an_inviter_may_know_opens_no_other_organization(acme, claimed):
    pat, link = User.objects.get(email=PAT), acme.invite().link
    owner, token = signed_in(pat), issue_token(pat, None)
    assert "Fill this in" in owner.post(link).text
    assert "not your password" in owner.post(link, ACCOUNT | {"present": "wrong"}).text
    assert "have now" in owner.post(link, dict.fromkeys(("present", "password", "again"), PASSWORD)).text
    assert roles() == {"Theirs": "staff"}
    assert owner.post(link, ACCOUNT | {"present": PASSWORD}).url == "/"
    assert roles() == {"Mill": "staff", "Theirs": "staff"}
    assert (get_user(owner), get_user(claimed).is_authenticated, access_by_token(token)) == (pat, False, None)


def test_one_person_holds_several_roles_and_each_ends_alone(acme):
    mill, kiln, _ = map(acme.facility, ("Mill", "Kiln", "Shop"))
    first = member(PAT, acme.organization, "staff", facility=mill).memberships.get()
    add, manager = reverse("role_add", args=[first.id]), {"role": "manager", "reach": "some"}
    assert "already staff at Mill" in acme.client.post(add, manager | {"facilities": [kiln.id, mill.id]}).text
    assert "An admin has all" in acme.client.post(add, manager | {"facilities": [kiln.id], "role": "admin"}).text
    assert roles() == {"Mill": "staff"}
    acme.client.post(add, manager | {"facilities": [kiln.id]})
    assert roles() == {"Mill": "staff", "Kiln": "manager"}
    acme.client.post(reverse("role", args=[first.id]), {"version": 1, "role": "none"})
    assert roles() == {"Kiln": "manager"}


def test_what_was_submitted_stays_with_the_old_agency_and_releases_end(world):
    report, water, client = world.certified(), body_named(Agency, "water"), signed_in(world.admin)
    releases.release(
        world.facility, {"It": report.pdf}, world.facility.today, "", request=None, by=world.admin, key="k"
    )
    assert "keeps the 1 report" in client.get(world.url("setup_agency")).text
    assert "Someone else changed" in client.post(world.url("setup_agency"), {"agency": water.id, "seen": ""}).text
    assert client.post(world.url("setup_agency"), {"agency": water.id, "seen": world.agency.id}).status_code == 302
    with scopes_disabled():
        assert not releases.releases().get().is_open
    assert signed_in(world.regulator).get(f"/review/{report.id}/").status_code == 200
    assert "At Air" in client.get(world.url("report", report.id)).text
    assert Mail.objects.filter(recipient=world.regulator, subject__contains="no longer reports to Air").exists()
    assert audit.entries_of(world.facility).filter(summary="Linked Example Kiln to Water, in place of Air").exists()


def test_the_expected_reports_follow_the_link(world):
    water = body_named(Agency, "water")
    with world.at(wisconsin()), scopes_disabled():
        before = set(Expected.objects.values_list("kind", "period"))
        signed_in(world.admin).post(world.url("setup_agency"), {"agency": water.id, "seen": world.agency.id})
        assert before
        assert not Expected.objects.filter(agency=world.agency)
        pipeline.work()
        assert set(Expected.objects.filter(agency=water).values_list("kind", "period")) == before
