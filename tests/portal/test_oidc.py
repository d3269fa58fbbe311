"""Single sign-on, against a provider that runs as a process of its own."""

import socket
import subprocess
import sys
from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

import pytest
import requests
from django.contrib.auth import get_user

from calculations.errors import InputError
from compliance.accounts import second_factor
from compliance.accounts.invitations import invite
from compliance.accounts.models import Organization, User
from compliance.accounts.services import body_named
from portal.sign_in_settings import oidc_providers
from tests.accounts import CODE, LOGIN, enroll, is_in, reset_links
from tests.running import eventually, free_port, running
from tests.world import PASSWORD, Visitor, member


@pytest.fixture(scope="module")
def issuer():
    port = free_port()

    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with running([sys.executable, "-m", "oidc_provider_mock", "--port", str(port)], stderr=subprocess.DEVNULL) as run:
        eventually(lambda: is_up() or run.poll() is not None)
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def admin(db):
    return member("pat@example.com", body_named(Organization, "acme"), "admin")


@pytest.fixture
def arrive(issuer, settings, monkeypatch, admin):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.SOCIALACCOUNT_PROVIDERS = oidc_providers(issuer, "airledger", "a secret", "Acme ID")
    settings.ALLOWED_HOSTS = ["localhost", "testserver"]

    def through_the_provider(email, *, verified=True, returns_in=None):
        client, subject = Visitor(headers={"Host": "localhost"}), uuid4().hex
        claims = {"email": email, "email_verified": verified, "name": "Sam Lee"}
        requests.put(f"{issuer}/users/{subject}", json=claims, timeout=30).raise_for_status()
        there = client.get("/accounts/oidc/?next=/people/").url
        assert parse_qs(urlsplit(there).query)["code_challenge_method"] == ["S256"]
        client.back = requests.post(there, {"sub": subject}, allow_redirects=False, timeout=30).headers["Location"]
        client.answer = (returns_in or client).get(client.back)
        return client

    return through_the_provider


def test_a_person_with_an_account_signs_in_once_with_each_answer(arrive, admin):
    assert "Continue with Acme ID" in Visitor().get(LOGIN).text
    client = arrive("Pat@Example.com")
    assert (client.answer.url, get_user(client)) == ("/people/", admin)
    assert client.get(client.back).status_code == 403
    assert arrive(admin.email, returns_in=Visitor()).answer.status_code == 403


def test_the_unverified_the_unknown_and_the_archived_stay_out(arrive, admin):
    refused = [arrive(admin.email, verified=False), arrive(admin.email, verified="false"), arrive("who@example.com")]
    User.objects.update(is_active=False)
    assert {(one.answer.status_code, is_in(one)) for one in [*refused, arrive(admin.email)]} == {(403, False)}
    assert User.objects.count() == 1


def test_it_does_not_stand_in_for_the_second_factor(arrive, admin):
    second_factor.require(admin.memberships.get().organization, True, by=admin)
    assert arrive(admin.email).get("/people/").url.startswith(CODE)
    enroll(admin)
    client = arrive(admin.email)
    assert (client.answer.url, is_in(client)) == (CODE, False)
    assert client.post(CODE, {"code": second_factor.next_code(admin)}, follow=True).status_code == 200


def test_an_invited_person_joins_without_a_password_and_sets_one_to_sign(arrive, admin, settings, tmp_path):
    settings.MAIL_FOLDER = tmp_path
    invite("sam@example.com", admin.memberships.get().organization, "manager", may_sign=True, by=admin)
    client = arrive("sam@example.com")
    sam = get_user(client)
    assert (sam.name, sam.has_usable_password(), sam.memberships.count()) == ("Sam Lee", False, 0)
    client.post(client.answer.url)
    assert sam.memberships.get().role == "manager"
    secret = client.get("/accounts/signing-code/").context["secret"]
    code = second_factor.code_at(secret, second_factor.current_step())
    recovery = client.post("/accounts/signing-code/", {"code": code, "agreed": "on"}, follow=True).context["codes"][0]
    with pytest.raises(InputError, match="takes a password"):
        second_factor.prove(sam, "", second_factor.next_code(sam))
    client.post(client.get("/accounts/password/").url, {"email": sam.email})
    client.post(*reset_links(), {"password": PASSWORD, "again": PASSWORD, "code": recovery})
    second_factor.prove(User.objects.get(id=sam.id), PASSWORD, second_factor.next_code(sam))


def test_an_address_that_is_no_provider_is_explained(arrive, issuer, settings):
    settings.SOCIALACCOUNT_PROVIDERS = oidc_providers(f"{issuer}/nothing", "airledger", "a secret", "")
    assert "did not answer" in Visitor().get("/accounts/oidc/").text


@pytest.mark.parametrize(
    "given", [("https://id.example", "", ""), ("http://id.example", "a", "b"), ("https://[", "a", "b")]
)
def test_bad_settings_are_refused(given):
    with pytest.raises(InputError, match="AIRLEDGER_OIDC_ISSUER"):
        oidc_providers(*given, "")
