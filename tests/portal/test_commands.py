"""load, token and user."""

import pytest

from compliance.accounts.access import Access
from compliance.accounts.models import Facility, Organization, User
from compliance.accounts.tokens import access_by_token
from compliance.ledger.scoping import within
from compliance.monitoring.queries import uploads_of
from portal.cli import main
from tests.world import FILES, QUANTITIES, SETUP, write_folder


@pytest.fixture
def run(db, capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def test_load_prints_the_slug_last_and_keeps_the_originals(run, tmp_path):
    status, output, _ = run("load", write_folder(tmp_path, FILES), "--org", "kilns", "--agency", "air")
    facility = Facility.objects.get(slug=output.splitlines()[-1])
    assert (status, facility.organization.slug, facility.agency.slug) == (0, "kilns", "air")
    with within(facility):
        assert {upload.file.name for upload in uploads_of(facility)} == set(FILES) - {"facility.yaml"}


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        (
            "quantities.csv",
            QUANTITIES + "2025-01,K1,clay,1,ton\n2025-02,K1,clay,1,gal\n",
            "quantities.csv, row 3, unit",
        ),
        ("quantities.csv", QUANTITIES + "2025-01,K2,clay,1,ton\n", "quantities.csv, row 2, source"),
        ("readings/3.csv", "PK\x03\x04 cut short", "readings/3.csv: The file is damaged"),
        ("facility.yaml", SETUP + "limits: [", "facility.yaml, row"),
    ],
)
def test_a_bad_folder_stores_nothing(run, tmp_path, name, text, says):
    status, output, error = run("load", write_folder(tmp_path, FILES | {name: text}), "--org", "kilns")
    assert (status, output) == (2, "")
    assert says in error
    assert not Organization.objects.exists()


def test_token_makes_a_new_person_a_manager_but_gives_a_known_one_no_new_role(run):
    _, output, _ = run("token", "Pat@Example.com", "--org", "kilns")
    (membership,) = access_by_token(output.strip()).memberships
    assert (membership.user.email, membership.role, membership.may_sign) == ("pat@example.com", "manager", False)
    status, _, error = run("token", "pat@example.com", "--org", "rival")
    assert (status, Organization.objects.count()) == (2, 1)
    assert "has no role in rival" in error


def test_user_prints_a_password_once_and_adds_roles(run):
    _, output, _ = run("user", "pat@example.com", "--org", "a", "--role", "staff")
    assert run("user", "pat@example.com", "--org", "b", "--role", "manager", "--may-sign")[1].startswith("Updated")
    user = User.objects.get()
    assert user.check_password(output.split()[-1])
    assert [(held.organization.slug, held.role) for held in Access(user).memberships] == [
        ("a", "staff"),
        ("b", "manager"),
    ]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("token nobody@example.com", "Nobody has the address"),
        ("token pat --org a", "not an e-mail address"),
        ("user pat@example.com --org a/b --role staff", "not a slug"),
        ("user pat@example.com --org a", "--role"),
        ("user pat@example.com --org a --role staff --may-sign", "Staff cannot certify"),
        ("user pat@example.com --org a --role staff --facility none", "has no facility"),
    ],
)
def test_a_bad_account_is_refused_whole(run, arguments, says):
    status, _, error = run(*arguments.split())
    assert (status, User.objects.count(), Organization.objects.count()) == (2, 0, 0)
    assert says in error


def test_user_makes_and_unmakes_an_administrator(run):
    assert run("user", "pat@example.com", "--administrator")[1].startswith("Password for")
    run("user", "pat@example.com", "--name", "Pat")
    assert User.objects.get().is_administrator
    run("user", "pat@example.com", "--no-administrator")
    assert not User.objects.get().is_administrator


@pytest.mark.parametrize("more", ["--org b --role staff", "--agency air", "--administrator"])
def test_an_account_that_its_inviter_may_hold_reaches_further_only_with_a_new_password(run, more):
    run("user", "pat@example.com", "--org", "a", "--role", "staff")
    User.objects.update(is_unconfirmed=True)
    assert run("user", "pat@example.com", "--org", "a", "--role", "manager")[0] == 0
    assert "Add --new-password" in run("user", "pat@example.com", *more.split())[2]
    assert run("user", "pat@example.com", *more.split(), "--new-password")[0] == 0
    assert not User.objects.get().is_unconfirmed
