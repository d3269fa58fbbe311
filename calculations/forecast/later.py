"""A later month's factors, data sheets, devices and tests, moved back in time so that they bear on a recorded month."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from calculations.clock import Month
from calculations.facility import DeviceTest
from calculations.fields import Version
from calculations.plant import Plant

Test = TypeVar("Test", bound=DeviceTest)


def last_change(plant: Plant, recorded: Month, later: Month) -> date | None:
    """The last day on which they change between the two. None if the later month has the same ones."""
    entries = (*plant.facility.factors, *plant.facility.materials)
    days = [day for entry in entries for day in entry.changes if day > recorded.first_day]
    days += [test.date for tests in plant.tests.values() for test in tests if test.date > recorded.first_day]
    days += [day for source in plant.sources.values() for day in source.refits if day > recorded.first_day]
    return max((day for day in days if day <= later.last_day), default=None) if later > recorded else None


def as_set_up_on(plant: Plant, day: date, recorded: Month) -> Plant:
    """What is in force on the day is then in force throughout the recorded month."""
    shift, facility = day - recorded.first_day, plant.facility

    def moved(entries: Iterable[Version]) -> tuple[Version, ...]:
        return tuple(
            one.model_copy(
                update={
                    "start": one.start and one.start - shift,
                    "end": one.end - shift if one.end and one.end < day else None,
                }
            )
            for one in entries
            if one.first_day <= day
        )

    def tested(tests: Iterable[Test]) -> list[Test]:
        return [test.model_copy(update={"date": test.date - shift}) for test in tests if test.date <= day]

    changed = {"factors": moved(facility.factors), "materials": moved(facility.materials)}
    later = Plant(plant.permits, facility.model_copy(update=changed))
    later.tests = {device: tested(tests) for device, tests in plant.tests.items()}
    later.sources = {name: source.on(day) for name, source in plant.sources.items()}
    return later
