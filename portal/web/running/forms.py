from datetime import datetime
from typing import Any

from django import forms

from calculations import records
from calculations.plant import Plant
from compliance.facilities.queries import labels_of
from compliance.monitoring.invalid import series_labels
from compliance.monitoring.typed_spans import Typing
from portal.web.forms import KeyedForm, LocalTimeField, long_text
from portal.web.tenancy import AtFacility

STATES = [("running", "Running"), ("stopped", "Stopped"), ("bypass", "Bypassing its controls")]
STATES += [("startup", "Starting up"), ("shutdown", "Shutting down"), ("malfunction", "Malfunctioning")]


class TypingForm(KeyedForm):
    why = long_text("Reason", "It goes into the history.", required=False, rows=2)

    def typing(self, request: AtFacility) -> Typing:
        return Typing(request.facility, request.user, self.cleaned_data["key"], self.cleaned_data["why"])

    def offer(self, name: str, labels: dict[str, str]) -> None:
        blank = [("", "Choose…")] * (len(labels) != 1)
        self.fields[name].choices = [*blank, *labels.items()]  # type: ignore[attr-defined]


class StartForm(TypingForm):
    source = forms.ChoiceField(label="Source")
    state = forms.ChoiceField(label="From now on it is", choices=STATES, widget=forms.RadioSelect)

    def __init__(self, data: Any, plant: Plant, source: str | None) -> None:
        super().__init__(data, initial={"source": source})
        self.offer("source", labels_of(plant.sources.values()))


class SpanForm(TypingForm):
    start = LocalTimeField(label="From")
    end = LocalTimeField(label="Until", help_text="The first moment after it.")

    def __init__(self, data: Any, plant: Plant, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.clock = plant.clock
        self.use_clock(plant.clock)

    def clean(self) -> None:
        given = self.cleaned_data
        for name in ("start", "end"):
            # The field shows neither seconds nor which of the repeated autumn hours it is.
            held = self.initial.get(name)
            if isinstance(held, datetime) and given.get(name) and self._shown(held) == self._shown(given[name]):
                given[name] = held
        start, end = given.get("start"), given.get("end")
        if start and end and end <= start:
            # From 01:40 to 01:10 on the night when clocks go back is half an hour.
            given["end"] = self.clock.local(end).replace(fold=1).astimezone(end.tzinfo)

    def _shown(self, instant: datetime) -> str:
        return f"{self.clock.local(instant):%Y-%m-%d %H:%M}"


class PeriodForm(SpanForm):
    source = forms.ChoiceField(label="Source")
    state = forms.ChoiceField(
        label="State",
        choices=STATES,
        widget=forms.RadioSelect,
        help_text="A stop, like a holiday, outranks a schedule and may be entered ahead. "
        "A startup, a shutdown and a malfunction count as running.",
    )
    end = LocalTimeField(label="Until", required=False, help_text="Leave it empty if it is still going on.")

    def __init__(self, data: Any, plant: Plant, initial: dict[str, Any]) -> None:
        super().__init__(data, plant, initial)
        self.offer("source", labels_of(plant.sources.values()))
        if "state" not in initial:
            self.fields["why"].help_text = "If there is one to give, like Holiday. It goes into the history."

    @property
    def period(self) -> records.Period:
        return records.Period(*(self.cleaned_data[name] for name in ("source", "state", "start", "end")))


class InvalidForm(SpanForm):
    monitor = forms.ChoiceField(label="Monitor")
    reason = long_text("What was wrong", "Like Calibration, or Failed probe.", rows=2)

    def __init__(self, data: Any, plant: Plant, initial: dict[str, Any]) -> None:
        super().__init__(data, plant, initial)
        held = {initial["monitor"]: initial["monitor"]} if initial.get("monitor") in plant.series_units else {}
        self.offer("monitor", held | series_labels(plant))

    @property
    def span(self) -> records.InvalidSpan:
        return records.InvalidSpan(*(self.cleaned_data[name] for name in ("monitor", "start", "end", "reason")))
