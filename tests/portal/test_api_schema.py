"""Schemathesis against the API, with real ids in the addresses. FUZZ_EXAMPLES=50 makes a long run of it."""

import os
from contextlib import closing, suppress
from functools import cache
from unittest import SkipTest

import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from django_scopes import scope
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from compliance.accounts.tokens import issue_token
from tests.api import Program
from tests.scene import records_of_every_kind
from tests.world import WITH_ODOR, load

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "2"))
HANDLER = cache(WSGIHandler)
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# Words that mean something at the facility, so that some bodies get past its names too.
KNOWN = {"source": "K1", "item": "clay", "unit": "ton", "monitor": "TT-1", "equipment": "OX", "month": "2025-04"}
KNOWN |= {"owner": "staff@example.com", "permit": "own-odor", "condition": "C.1", "organization": "kilns"}
KNOWN |= {"period": "2025", "timezone": "UTC", "first_month": "2025-01", "last_month": "2025-02"}
KNOWN |= dict.fromkeys(("first_day", "last_day", "made_on", "done_on", "due", "discovered_on"), "2025-04-14")


def real_parts(program, address):
    """The row of the list above an address, as its path parameters and its version."""
    above, _, rest = address.removeprefix("/api/v1").replace("{slug}", program.world.facility.slug).partition("{")
    if not rest:
        return {}, {}
    name, rows = rest.partition("}")[0], program.rows(above)
    row = next((row for row in rows if row.get("status") == "draft"), rows[0] if rows else None)
    if row is None:
        return {}, {}
    return {name: row.get(name) or row["id"]}, {key: row[key] for key in ("version", "digest", "spec") if key in row}


def breaches(operation, program, token):
    parts, seen = real_parts(program, operation.path)
    found, cases = [], []
    modes = list(schemathesis.GenerationMode) if EXAMPLES > 10 else [schemathesis.GenerationMode.POSITIVE]
    for mode in modes:

        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy(generation_mode=mode))
        def collect(case):
            cases.append(case)

        with suppress(Unsatisfiable, SkipTest):
            collect()
    assert cases
    for index, case in enumerate(cases):
        real = parts | {"slug": program.world.facility.slug}
        case.path_parameters = {name: real.get(name, value) for name, value in (case.path_parameters or {}).items()}
        if isinstance(case.body, dict):
            real = seen | KNOWN if index % 2 else {key: seen[key] for key in seen if key != "spec"}
            case.body |= {name: value for name, value in real.items() if name in case.body}
        with transaction.atomic(), scope(facility=[], organization=[]):
            response = case.call(headers={"Authorization": f"Token {token}", "Host": "testserver"})
            transaction.set_rollback(True)
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as failures:
            found.append(f"{operation.label} {case.query} {case.body}: {[str(one) for one in failures.exceptions]}")
    return found[:2]


def application(environ, start_response):
    """Like Django's test client, it leaves the test's connection open."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        with closing(HANDLER()(environ, start_response)) as response:
            return list(response)
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)


def test_schemathesis_finds_no_server_error_and_no_breach_of_the_schema(world):
    world.facility = load(WITH_ODOR, world.organization, world.agency)
    with world.scope():
        records_of_every_kind(world)
    description = Program(world, world.admin).client.get("/api/v1/schema/?format=json").json()
    schema = schemathesis.openapi.from_dict(description)
    schema.app = application
    visitors = {who: (Program(world, who), issue_token(who, None)) for who in (world.admin, world.regulator)}
    found = []
    for operation in (result.ok() for result in schema.get_all_operations()):
        is_agencys = operation.path.split("/")[3] in ("reviews", "records-requests", "releases", "released-files")
        found += (new := breaches(operation, *visitors[world.regulator if is_agencys else world.admin]))
        print(operation.label, *new, flush=True)
    assert not found, "\n".join(found)
