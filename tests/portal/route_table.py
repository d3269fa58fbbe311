"""Every route, with the status that each kind of visitor gets, gathered from the tables in routes/.

Each file there has a TABLE of method, route and a status for each visitor. It may have QUERIES by route, and
`parts(world, scene)` for more arguments. A POST is empty, so 200 or 400 means that it was let through.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from django.urls import reverse

from compliance.accounts.tokens import issue_token
from tests.scene import records_of_every_kind
from tests.world import WITH_ODOR, Visitor, World, load, signed_in

# "elsewhere" is staff of another facility in the same organization, and "outsider" the admin of another organization.
VISITORS = ("staff", "manager", "admin", "regulator", "other_agency", "elsewhere", "outsider", "stranger")
AREAS = [import_module(f"tests.portal.routes.{f.stem}") for f in sorted(Path(__file__).parent.glob("routes/*.py"))]
QUERIES = {name: query for area in AREAS for name, query in getattr(area, "QUERIES", {}).items()}


@dataclass(frozen=True)
class Row:
    method: str
    name: str
    parts: tuple
    statuses: tuple

    @classmethod
    def read(cls, line):
        method, route, *statuses = line.split()
        name, _, parts = route.partition(":")
        return cls(method, name, tuple(filter(None, parts.split(","))), tuple(map(int, statuses)))

    def url(self, scene):
        path = reverse(self.name.replace(".", ":"), args=[scene[part] for part in self.parts])
        return path + QUERIES.get(self.name, "")

    def status(self, visitor):
        return self.statuses[VISITORS.index(visitor)]

    def __str__(self):
        return f"{self.method} {self.name}:{','.join(self.parts)}"


ROWS = [Row.read(line) for area in AREAS for line in area.TABLE.strip().splitlines()]
# The page of each form that the tables list only as a POST.
_READ = {row.name for row in ROWS if row.method == "GET"}
FORM_PAGES = [replace(row, method="GET") for row in ROWS if row.name not in _READ and "api." not in row.name]


class Caller:
    """One person, with a browser for the pages and a token for the API."""

    def __init__(self, who):
        self.browser = signed_in(who) if who else Visitor()
        self.program = Visitor(headers={"Authorization": f"Token {issue_token(who, None)}"} if who else {})

    def ask(self, row, scene, method=None):
        client = self.program if row.name.startswith("api.") else self.browser
        return getattr(client, (method or row.method).lower())(row.url(scene))


def staged(world, files=WITH_ODOR):
    """The arguments of every route, by the names that the tables use."""
    world.facility = load(files, world.organization, world.agency)
    with world.scope():
        parts = records_of_every_kind(world)
        for area in (area for area in AREAS if hasattr(area, "parts")):
            parts |= area.parts(world, parts)
    return parts


def body_of(response):
    return b"".join(response) if response.streaming else response.content


def world_with_a_scene():
    world = World()
    world.scene = staged(world)
    return world
