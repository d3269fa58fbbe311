"""The fault suite runs only when it is named: python -m pytest tests/faults"""

import shutil
from pathlib import Path

import pytest

from tests.conftest import absent
from tests.faults.kiln import Kiln
from tests.faults.stacks import Embedded, Production
from tests.running import postgres_programs

HERE = Path(__file__).resolve().parent


def pytest_ignore_collect(collection_path, config):
    named = (Path(config.invocation_params.dir, argument.partition("::")[0]).resolve() for argument in config.args)
    return None if any(path.is_relative_to(HERE) for path in named) else True


@pytest.fixture(scope="session")
def stacks(tmp_path_factory):
    """Each is started when it is first needed, and shared by the tests."""
    started = {}

    def stack_of(kind):
        if kind is Production and not (postgres_programs() and shutil.which("redis-server")):
            absent("PostgreSQL and Redis")
        if kind not in started:
            started[kind] = kind(tmp_path_factory.mktemp(kind.__name__))
        started[kind].mend()
        return started[kind]

    yield stack_of
    for stack in started.values():
        stack.close()


@pytest.fixture(params=[Production, Embedded], ids=["production", "embedded"])
def stack(request, stacks):
    return stacks(request.param)


@pytest.fixture
def kiln(stack):
    return Kiln(stack)
