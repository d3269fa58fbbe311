"""Which series belong together on a page."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from django.http import Http404
from django.utils.http import urlencode

from calculations.plant import Plant
from calculations.records import OPERATING_TIME, cem_series


@dataclass(frozen=True)
class Group:
    title: str
    about: str
    series: list[str]
    # What names it in an address.
    key: tuple[str, str]
    name: str = ""
    device: str = ""

    @property
    def full_title(self) -> str:
        return f"{self.title} ({self.name})" if self.name else self.title

    @property
    def query(self) -> str:
        return urlencode([self.key])


def groups_of(plant: Plant, logged: Collection[str]) -> list[Group]:
    """Each control device, each source with monitors or a CEM, and then the signals. `logged` have readings."""
    groups = [*_devices(plant), *_sources(plant), *_cems(plant, logged)]
    if plant.signals:
        about = "They show when sources run or are bypassed"
        groups.append(Group("Signals", about, list(plant.signals), ("signals", "all")))
    return groups


def asked_group(plant: Plant, logged: Collection[str], query: Mapping[str, object]) -> Group:
    groups, name = groups_of(plant, logged), query.get("monitor")
    if name in plant.series_units:
        about, device = next(((g.full_title, g.device) for g in groups if name in g.series), ("", ""))
        return Group(str(name), about, [str(name)], ("monitor", str(name)), device=device)
    if asked := next((group for group in groups if query.get(group.key[0]) == group.key[1]), None):
        return asked
    raise Http404


def _devices(plant: Plant) -> Iterator[Group]:
    for device in plant.devices.values():
        served = ", ".join(
            source.id + source.dates_words(device.id)
            for source in plant.sources.values()
            if device.id in source.controls
        )
        about = f"{device.type.replace('_', ' ').capitalize()} on {served or 'no source'}"
        monitors = [name for name, versions in plant.monitors.items() if versions[-1].device == device.id]
        yield Group(device.id, about, monitors, ("device", device.id), device.name or "", device.id)


def _sources(plant: Plant) -> Iterator[Group]:
    for source in (source for source in plant.sources.values() if source.id not in plant.devices):
        if monitors := [name for name, versions in plant.monitors.items() if versions[-1].device == source.id]:
            yield Group(source.id, "Monitored at the source", monitors, ("device", source.id), source.name or "")


def _cems(plant: Plant, logged: Collection[str]) -> Iterator[Group]:
    for source in plant.sources.values():
        if source.cem:
            # Only EPA's files give operating time.
            hours = [name] if (name := cem_series(source.id, OPERATING_TIME)) in logged else []
            series = [*(cem_series(source.id, pollutant) for pollutant in source.cem), *hours]
            yield Group(f"CEM of {source.id}", source.name or "Continuous emission monitor", series, ("cem", source.id))
