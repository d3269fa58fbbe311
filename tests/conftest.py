import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine
from django.core.cache import cache
from hypothesis import settings

SHARED = Path(__file__).resolve().parents[2] / "shared"
MAIN_JOURNEYS = ("test_first_hour", "test_plant_floor_to_regulator")
SLOW = ("test_api_schema", "test_backup", "test_first_fingerprints", "test_foreign_ids", "test_fourteen_months")
SLOW += ("test_histories", "test_restore_guards", "test_schema", "test_workbook")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def absent(what):
    """Skips the test and says why. CI must skip nothing, so there it fails."""
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        absent("the sample data in ../shared")
    return SHARED


@pytest.fixture
def now():
    """Sets the clock to mid-April 2025. `now.shift` and `now.move_to` move it."""
    with time_machine.travel(datetime(2025, 4, 15, 17, tzinfo=UTC), tick=True) as clock:
        yield clock


@pytest.fixture
def world(db, now):
    """One facility with its people, inside its scope."""
    from tests.replay import replayed
    from tests.world import World

    cache.clear()
    built = replayed(World, now)
    with built.scope():
        yield built


@pytest.fixture
def full_world(db, now):
    """The same with a record of every kind. Its `scene` has their ids."""
    from tests.portal.route_table import world_with_a_scene
    from tests.replay import replayed

    cache.clear()
    built = replayed(world_with_a_scene, now)
    with built.scope():
        yield built


@pytest.fixture
def committing(transactional_db):
    """For tests of threads and commits. Emptying the database afterwards needs the triggers down."""
    from compliance.ledger import append_only

    yield
    append_only.remove()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker(pytest.mark.database)
        is_a_journey = item.path.parent.name == "journeys" and item.path.stem not in MAIN_JOURNEYS
        if is_a_journey or item.path.stem in SLOW or "full_world" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
