from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms

from calculations.errors import InputError
from calculations.facility import Meter, Monitor
from calculations.fields import LONGEST_NAME, in_force
from calculations.plant import Plant
from calculations.readers.layout import unit_spelling
from calculations.readers.naming import for_heading, loggable
from calculations.readers.rules import rule_for
from calculations.readers.table import words
from calculations.timekeeping import Signal
from calculations.units import parse_unit
from compliance.monitoring.invalid import series_labels
from compliance.monitoring.models import Confirmation, Upload, UploadPreview
from compliance.monitoring.upload_options import Options, pattern_to_offer, saved_options, stated
from compliance.monitoring.upload_states import stored_uploads
from portal.web.devices.wording import range_words
from portal.web.forms import Form, KeyedForm, long_text
from portal.web.templatetags.components import at

MOST_TO_SUPERSEDE = 100
MOST_UNUSED_SHOWN = 8
DATE_ORDERS = {"mdy": "Month first", "dmy": "Day first", "ymd": "Year first"}
USUAL_UNITS = ("°F", "°C", "inH2O", "mmH2O", "Pa", "kPa", "mbar", "psi", "gal/min", "L/min", "A", "kV", "%", "lb", "kg")


class UploadForm(KeyedForm):
    file = forms.FileField(
        label="File",
        help_text="A logger's export, EPA's hourly file, or a table of quantities or periods. CSV, Excel or zip.",
        error_messages={"required": "Choose a file.", "empty": "The file is empty. Export it again."},
    )


class WithdrawForm(Form):
    reason = long_text("Reason", "It goes into the history.", required=False, rows=2)


class PreviewForm(Form):
    """How the file is read, and what storing it may do. Each column has a field for its series and its unit."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    timezone = forms.CharField(
        label="Time zone",
        required=False,
        help_text="Only if the logger's clock is another. Like America/Chicago, or UTC-06:00 all year.",
    )
    date_order = forms.ChoiceField(
        label="Order of dates",
        required=False,
        choices=[("", "Work it out"), *DATE_ORDERS.items()],
    )
    decimal_mark = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "Work it out"), ("point", "Point: 1,250.5"), ("comma", "Comma: 1.250,5")],
    )
    supersedes = forms.ChoiceField(
        label="It supersedes", required=False, help_text="That upload is withdrawn as this one is stored."
    )
    conflicts = forms.ChoiceField(
        label="Which values count?",
        required=False,
        widget=forms.RadioSelect,
        choices=[
            (Confirmation.Conflicts.KEEP, "Those on record. Only this file's new readings are stored."),
            (Confirmation.Conflicts.REPLACE, "This file's. They replace those on record."),
        ],
    )
    reason = long_text(
        "Reason",
        "Needed to supersede an upload, to replace values, or to stop past running time.",
        required=False,
        rows=2,
    )
    remember = forms.BooleanField(label="Read later files like this one in the same way", required=False)
    pattern = forms.CharField(
        label="Their names",
        required=False,
        max_length=LONGEST_NAME,
        help_text="A * stands for the part that changes. Keep the part that tells this logger from others.",
    )

    def __init__(self, data: Any, preview: UploadPreview, plant: Plant, typed: dict[str, Any]) -> None:
        name, self.preview, self.plant = preview.upload.file.name, preview, plant
        self.saved_rule = rule_for(name, plant.facility.imports)
        self.can_remember = not preview.understood["problems"] and preview.options != saved_options(name, plant)
        initial = {"version": preview.version, "supersedes": preview.supersedes_id, **preview.options}
        super().__init__(data, initial={"remember": True, "pattern": pattern_to_offer(name, plant), **typed, **initial})
        recent = [
            *filter(None, [preview.supersedes]),
            *stored_uploads(preview.facility).filter(is_batch=False)[:MOST_TO_SUPERSEDE],
        ]
        self.earlier = {str(upload.id): upload for upload in recent}
        labels = {id: f"{one.file.name}, {at(one.entered_at, one.facility)}" for id, one in self.earlier.items()}
        self.fields["supersedes"].choices = [("", "No earlier upload"), *labels.items()]  # type: ignore[attr-defined]
        about = series_labels(plant) | _names_of(plant)
        choices = [("", "Not used"), *((series, about[series]) for series in loggable(plant))]
        for index, column in enumerate(self.columns):
            self.fields[f"series_{index}"] = forms.ChoiceField(
                label=f"Monitor for {column['heading']}", required=False, choices=choices, initial=column["series"]
            )
            self.fields[f"unit_{index}"] = forms.CharField(
                label=f"Unit of {column['heading']}",
                required=False,
                initial=for_heading(column["heading"], preview.options.get("units", {})),
                widget=forms.TextInput({"list": "units", "placeholder": self._unit_taken(column), "class": "unit"}),
            )

    @property
    def columns(self) -> list[dict[str, Any]]:
        return list(self.preview.understood.get("columns", ()))

    @cached_property
    def lines(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Those to show and those to fold away. A historian exports hundreds of tags for the few that count."""
        lines = list(self._lines())
        used, unused = ([line for line in lines if bool(line["series"]) == is_used] for is_used in (True, False))
        return (used, unused) if used and len(unused) > MOST_UNUSED_SHOWN else (lines, [])

    def _lines(self) -> Iterator[dict[str, Any]]:
        for index, column in enumerate(self.columns):
            unit = self.plant.series_units.get(column["series"])
            fields = {"series_field": self[f"series_{index}"], "unit_field": self[f"unit_{index}"]}
            is_assumed = bool(unit and unit.text and not column["unit"] and not self[f"unit_{index}"].initial)
            stored = {"stored_unit": unit.text if unit else "", "range": self._range(column)}
            yield {**column, **fields, **stored, "is_unit_assumed": is_assumed}

    def clean(self) -> None:
        for name in (f"unit_{index}" for index in range(len(self.columns))):
            try:
                if text := self.cleaned_data.get(name):
                    self.cleaned_data[name] = parse_unit(unit_spelling(text)).text
            except InputError as error:
                self.add_error(name, str(error))
        if self.cleaned_data.get("remember") and not self.cleaned_data.get("pattern"):
            self.add_error("pattern", "Give the names of the files, or clear the box.")

    @property
    def options(self) -> Options:
        """Those of the preview with the changes made here. A column that was left alone goes on matching by name."""
        before = self.preview.options
        columns, units = dict(before.get("columns", {})), dict(before.get("units", {}))
        ignore = list(before.get("ignore", ()))
        for index, column in enumerate(self.columns):
            heading, series, unit = column["heading"], *(self.cleaned_data[f"{n}_{index}"] for n in ("series", "unit"))
            if series != column["series"]:
                columns.pop(heading, None)
                ignore = [other for other in ignore if words(other) != words(heading)]
                if series:
                    columns[heading] = series
                else:
                    ignore.append(heading)
            if unit != self.fields[f"unit_{index}"].initial:
                units = {other: text for other, text in units.items() if words(other) != words(heading)}
                units |= {heading: unit} if unit else {}
        whole_file = {name: self.cleaned_data[name] for name in ("timezone", "date_order", "decimal_mark")}
        return stated({**whole_file, "columns": columns, "units": units, "ignore": ignore})

    @property
    def superseded(self) -> Upload | None:
        return self.earlier.get(self.cleaned_data["supersedes"])

    @property
    def reads_it_differently(self) -> bool:
        return (self.options, self.superseded) != (self.preview.options, self.preview.supersedes)

    @property
    def to_keep(self) -> dict[str, Any]:
        """For the next preview. A box that was not shown says nothing, and another reading has other conflicts."""
        names = ["reason", *["remember", "pattern"] * self.can_remember]
        conflicts = "" if self.reads_it_differently else self.cleaned_data["conflicts"]
        return {name: self.cleaned_data[name] for name in names} | {"conflicts": conflicts}

    def _unit_taken(self, column: dict[str, Any]) -> str:
        own = self.plant.series_units.get(column["series"])
        return str(column["unit"] or (own.text if own else ""))

    def _range(self, column: dict[str, Any]) -> str:
        """That of its first reading's day. Beside the values, it gives away a wrong unit or monitor."""
        if not column["first"] or column["series"] not in self.plant.monitors:
            return ""
        day = self.plant.clock.day_of(datetime.fromisoformat(column["first"]["time"]))
        monitor = in_force(self.plant.monitors[column["series"]], day)
        if not monitor or (monitor.min is None and monitor.max is None):
            return ""
        return range_words(monitor.min, monitor.max, monitor.unit)


def _names_of(plant: Plant) -> dict[str, str]:
    latest: list[Monitor | Signal | Meter] = [
        *(found[-1] for found in plant.monitors.values()),
        *(found[-1] for found in plant.signals.values()),
        *(found[-1] for found in plant.meters.values()),
    ]
    return {one.id: f"{one.id} ({one.name})" for one in latest if one.name}
