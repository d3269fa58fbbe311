"""Every route, with the status that each kind of visitor gets."""

from importlib import import_module
from pathlib import Path

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from compliance.accounts.tokens import issue_token
from tests.scene import records_of_every_kind
from tests.world import WITH_ODOR, Visitor, load, signed_in

# "elsewhere" is staff of another facility in the same organization, and "outsider" the admin of another organization.
VISITORS = "staff manager admin regulator other_agency elsewhere outsider stranger"
# Each file in routes/ has a TABLE of method, route and a status for each visitor. It may have QUERIES by route, and
# `parts(world, scene)` for more arguments. A POST is empty, so 200 or 400 means that it was let through.
AREAS = [
    import_module(f"tests.portal.routes.{file.stem}") for file in sorted(Path(__file__).parent.glob("routes/*.py"))
]
ROWS = [line.split() for area in AREAS for line in area.TABLE.strip().splitlines()]
QUERIES = {name: query for area in AREAS for name, query in getattr(area, "QUERIES", {}).items()}


def route_names(resolver, prefix=""):
    for pattern in resolver.url_patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(pattern, f"{pattern.namespace}." if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def test_the_table_lists_every_route():
    assert {route.partition(":")[0] for _, route, *_ in ROWS} == set(route_names(get_resolver()))


@pytest.fixture
def scene(world):
    world.facility = load(WITH_ODOR, world.organization, world.agency)
    with world.scope():
        parts = records_of_every_kind(world)
        for area in (area for area in AREAS if hasattr(area, "parts")):
            parts |= area.parts(world, parts)
        yield parts


def test_each_visitor_gets_the_listed_status(world, scene):
    wrong = {}
    for visitor in VISITORS.split():
        with transaction.atomic():
            wrong[visitor] = wrong_statuses(world, scene, visitor)
            transaction.set_rollback(True)
    assert wrong == {visitor: [] for visitor in wrong}


def wrong_statuses(world, scene, visitor):
    who, column = getattr(world, visitor), VISITORS.split().index(visitor)
    browser = signed_in(who) if who else Visitor()
    program = Visitor(headers={"Authorization": f"Token {issue_token(who, None)}"} if who else {})
    wrong = []
    for method, route, *statuses in ROWS:
        name, _, parts = route.partition(":")
        url = reverse(name.replace(".", ":"), args=[scene[part] for part in parts.split(",") if part])
        client = program if name.startswith("api.") else browser
        response = getattr(client, method.lower())(url + QUERIES.get(name, ""))
        if response.status_code != int(statuses[column]):
            wrong.append((method, route, response.status_code))
        if response.get("Content-Type") != "application/pdf":
            assert response["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        if who is None and response.status_code == 302:
            assert response.url.startswith("/accounts/login/")
        if visitor in ("other_agency", "elsewhere", "outsider", "stranger") and "slug" not in parts:
            assert scene["slug"].encode() not in response.content, route
    return wrong
