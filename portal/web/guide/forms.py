"""The guide's forms for a facility, its permit and the first month of its records."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms

from calculations.clock import Month
from calculations.permits import OWN_PREFIX, Permit
from calculations.plant import Plant
from compliance.accounts.access import Access
from compliance.facilities.editing import Spec
from compliance.facilities.guide import GENERAL
from compliance.facilities.sections import SECTIONS
from portal.web.forms import Form, KeyedForm, day_field, long_text

OWN = "own"
_US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
    "America/Puerto_Rico": "Puerto Rico",
}
_REGIONS = ("Africa/", "America/", "Asia/", "Atlantic/", "Australia/", "Europe/", "Indian/", "Pacific/")
MOST_MONTHS_BACK = 120


@cache
def _zones() -> dict[str, dict[str, str]]:
    others = sorted(name for name in available_timezones() if name.startswith(_REGIONS) and name not in _US_ZONES)
    offsets = [f"UTC{hours:+03}:00" if hours else "UTC" for hours in range(-12, 15)]
    return {
        "United States": {name: f"{words} ({name.replace('_', ' ')})" for name, words in _US_ZONES.items()},
        "The same all year": {name: name for name in offsets},
        "Elsewhere": {name: name.replace("_", " ") for name in others},
    }


def _text(section: str, key: str, longest: int = 200) -> forms.CharField:
    info = SECTIONS[section].fields[key]
    return forms.CharField(
        label=info.title, help_text=info.description or "", required=info.is_required(), max_length=longest
    )


def reason_field() -> forms.CharField:
    return long_text(
        "Reason for the change", "The facility has records, so this changes past totals.", required=False, rows=2
    )


def given(values: dict[str, Any], *keys: str) -> Spec:
    return {key: str(values[key]) for key in keys if values[key]}


class IdentityForm(Form):
    name = _text("", "name")
    timezone = forms.ChoiceField(label="Time zone", help_text="The one that the plant's clocks and loggers keep.")
    address = _text("", "address")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups, held = dict(_zones()), self.initial.get("timezone")
        if held and not any(held in zones for zones in groups.values()):
            groups["As it is now"] = {held: held}
        self.set_choices("timezone", ((title, list(zones.items())) for title, zones in groups.items()), "Choose…")

    @property
    def identity(self) -> Spec:
        return given(self.cleaned_data, "name", "timezone", "address")


class FacilityForm(IdentityForm):
    version = forms.IntegerField(widget=forms.HiddenInput)
    why = reason_field()


class NewFacilityForm(KeyedForm, IdentityForm):
    organization = forms.ChoiceField(label="Organization", help_text="Its admins and people can see the facility.")
    original = forms.ChoiceField(
        label="Copy the set-up of",
        help_text="Its permit, equipment, materials and factors. None of its records or history.",
        required=False,
    )
    start = day_field("The new facility's permit covers it from", "Only for a copy.", required=False)

    def __init__(self, data: Any, access: Access, initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial)
        self.organizations = {one.slug: one for one in access.administered}
        self.originals = {slug: grant.facility for slug, grant in access.grants.items() if grant.may_manage}
        blank = "Choose…" if len(self.organizations) > 1 else None
        self.set_choices("organization", ((slug, one.name) for slug, one in self.organizations.items()), blank)
        named = ((slug, f"{one.name} ({one.organization})") for slug, one in self.originals.items())
        self.set_choices("original", named, "No facility: start empty")

    def clean(self) -> None:
        if self.cleaned_data.get("original") and not self.cleaned_data.get("start") and "start" not in self.errors:
            self.add_error("start", "A copy needs this day. Take it from the new facility's permit.")


class PermitForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    id = forms.ChoiceField(label="Which permit does the facility hold?", widget=forms.RadioSelect)
    number = _text("permits", "number")
    agency_id = _text("permits", "agency_id")
    expires = day_field("Expires", "If it says. The date goes on the calendar.", required=False)
    why = reason_field()

    def __init__(self, data: Any, permits: dict[str, Permit], initial: Spec) -> None:
        super().__init__(data, initial=initial)
        self.fields["from"] = day_field("Covered from", "The day on which the permit took effect, however long ago.")
        titles = {name: permit.pack.title for name, permit in permits.items() if name != GENERAL}
        ordered = sorted(titles.items(), key=lambda pair: (not pair[0].startswith(OWN_PREFIX), pair[1]))
        later = "Any other permit: I will only add limits and deadlines"
        self.set_choices("id", [*ordered, (OWN, "Write my own permit"), (GENERAL, later)])

    @property
    def spec(self) -> Spec:
        spec = given(self.cleaned_data, "id", "from", "number", "agency_id", "expires")
        return spec | {"id": GENERAL} if spec["id"] == OWN else spec


class FirstMonthForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    records_from = forms.ChoiceField(
        label="Records here begin in",
        help_text="From this month on you enter usage. For the months before it, you give only the totals.",
        required=False,
    )
    why = reason_field()

    def __init__(self, data: Any, plant: Plant, this_month: Month, version: int) -> None:
        held = plant.records_from if plant.records_from > plant.held[0].start else None
        super().__init__(data, prefix="first", initial={"version": version, "records_from": str(held or "")})
        months = list((plant.first_month + 1).through(this_month + 1))[-MOST_MONTHS_BACK:]
        choices = {str(month.first_day): month.name for month in reversed(months)}
        if held:
            choices.setdefault(str(held), str(held))
        self.set_choices("records_from", choices.items(), f"{plant.first_month.name}, with the permit")
