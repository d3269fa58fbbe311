"""What every log line says of the request or job that it was written in."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_noted: ContextVar[dict[str, str]] = ContextVar("noted")


def noted() -> dict[str, str]:
    return _noted.get({})


@contextmanager
def noting(**fields: object) -> Iterator[None]:
    token = _noted.set(noted() | {name: str(value) for name, value in fields.items()})
    try:
        yield
    finally:
        _noted.reset(token)
