"""Every route and method, for every kind of visitor."""

from contextlib import contextmanager
from uuid import UUID

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver

from compliance.accounts.models import Facility
from compliance.accounts.services import change_role, give_role
from compliance.ledger import audit
from tests.portal.route_table import FORM_PAGES, ROWS, VISITORS, Caller, body_of
from tests.world import member

# A facility's service worker and manifest are the same for all, and public.
OF_OURS = [row for row in (*ROWS, *FORM_PAGES) if row.parts[:1] == ("slug",) and row.status("stranger") != 200]


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(pattern, f"{pattern.namespace}." if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def test_the_table_lists_every_route():
    assert {row.name for row in ROWS} == set(route_names(get_resolver()))


@pytest.fixture
def world(full_world):
    return full_world


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.mark.parametrize("visitor", VISITORS)
def test_each_visitor_gets_the_listed_status(world, visitor):
    caller, wrong = Caller(getattr(world, visitor)), []
    for row in ROWS:
        response = caller.ask(row, world.scene)
        if response.status_code != row.status(visitor):
            wrong.append(f"{row} gives {response.status_code}")
        if response.get("Content-Type") != "application/pdf":
            assert response["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        if visitor == "stranger" and response.status_code == 302:
            assert response.url.startswith("/accounts/"), str(row)
        if visitor in ("other_agency", "elsewhere", "outsider", "stranger") and "slug" not in row.parts:
            assert world.scene["slug"].encode() not in body_of(response), str(row)
    assert not wrong, "\n".join(wrong)


def test_no_route_answers_a_method_that_the_table_does_not_list(world):
    listed, wrong = {(row.name, row.method) for row in (*ROWS, *FORM_PAGES)}, []
    callers = {"admin": Caller(world.admin), "regulator": Caller(world.regulator), "stranger": Caller(None)}
    # The pages for signing in and out are allauth's, and have tests of their own.
    for row in {row.name: row for row in reversed(ROWS) if not row.name.startswith("account_")}.values():
        visitor = next((name for name in callers if row.status(name) in (200, 201, 202, 400)), "admin")
        for method in (m for m in ("GET", "POST", "PUT", "PATCH", "DELETE") if (row.name, m) not in listed):
            with undone():
                status = callers[visitor].ask(row, world.scene, method).status_code
            if status not in (404, 405):
                wrong.append(f"{method} {row.name} gives {visitor} {status}")
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("visitor", VISITORS[2:])
def test_opening_a_form_changes_nothing_and_is_closed_to_whoever_cannot_find_it(world, visitor):
    caller = Caller(getattr(world, visitor))
    head = audit.head_of(world.organization.id)
    for row in FORM_PAGES:
        status = caller.ask(row, world.scene).status_code
        assert status in (404, 405) if row.status(visitor) == 404 else status < 500, str(row)
        assert visitor != "stranger" or status != 200 or row.status(visitor) == 200, str(row)
    assert audit.head_of(world.organization.id) == head


def test_staff_of_this_one_facility_have_all_of_it_and_nothing_of_its_sibling(world):
    caller = Caller(member("limited@example.com", world.organization, "staff", facility=world.facility))
    sibling = world.scene | {"slug": world.elsewhere.memberships.get().facility.slug}
    assert [str(row) for row in OF_OURS if caller.ask(row, sibling).status_code not in (404, 405)] == []
    pages = [row for row in ROWS if row.method == "GET" and row.parts == ("slug",)]
    assert [str(row) for row in pages if caller.ask(row, world.scene).status_code != row.status("staff")] == []


def test_a_consultants_role_in_one_organization_gives_nothing_in_another(world):
    consultant = member("consultant@example.com", world.organization, "staff")
    give_role(consultant, Facility.objects.get(slug=world.scene["theirs"]).organization, "admin", may_sign=True)
    caller, mixed = Caller(consultant), world.scene | {"slug": world.scene["theirs"]}
    refused = [row for row in ROWS if row.parts and "theirs" not in row.parts and row.status("staff") in (403, 404)]
    assert [str(row) for row in refused if caller.ask(row, world.scene).status_code not in (403, 404)] == []
    # They may see both facilities, but one's records are not found under the other's address.
    by_id = [row for row in OF_OURS if any(isinstance(world.scene[part], UUID) for part in row.parts)]
    # A proposal that is not found is taken to be decided.
    by_id = [row for row in by_id if row.name != "report_proposal"]
    assert [str(row) for row in by_id if caller.ask(row, mixed).status_code not in (404, 405)] == []


def test_a_removed_persons_open_sign_in_and_token_reach_nothing(world):
    caller, held = Caller(world.manager), world.manager.memberships.get()
    change_role(held, held.version, None, may_sign=False, by=world.admin)
    for row in ROWS:
        response = caller.ask(row, world.scene)
        if row in OF_OURS:
            assert response.status_code in (401, 404), str(row)
        elif row.name not in ("feed", "join"):
            assert b"Example Kiln" not in body_of(response), str(row)
