"""Suggesting pollutants wherever one is typed, and telling which lines of a material's contents are HAPs."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from calculations.pollutants import pollutant
from calculations.reference.substances import suggestions, verdict_on
from portal.web.tenancy import AtFacility, facility_page

MOST_LINES_CHECKED = 100


class PollutantInput(forms.TextInput):
    """A text box that suggests pollutants by name, synonym or CAS number, after the names in `first`."""

    def __init__(self, first: Iterable[str] = ()) -> None:
        super().__init__({"autocomplete": "off"})
        self.first = list(first)

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        box = super().render(name, value, {**(attrs or {}), "list": f"list-{name}"}, renderer)
        return format_html("{}{}", box, suggestion_list(f"list-{name}", self.first))


def suggestion_list(id: str, first: Iterable[str] = ()) -> SafeString:
    known = suggestions()
    # Firefox searches only the label, so that has the name too.
    labels = ((name, f"{name} · {known[name]}" if name in known else name) for name in dict.fromkeys([*first, *known]))
    options = format_html_join("", '<option value="{}" label="{}">', labels)
    return format_html('<datalist id="{}">{}</datalist>', id, options)


class Verdict(NamedTuple):
    name: str
    kind: str
    words: str


def verdict_for(name: str) -> Verdict:
    return Verdict(name, *verdict_on(name))


def pair_in(line: str) -> tuple[str, str] | None:
    """From "name: value", or from columns pasted from a spreadsheet."""
    # A data sheet's table has the name, the CAS number and the amount. The number is the surer of the two.
    line = re.sub(r"^[^\t]+\t(?=[0-9]+-[0-9]{2}-[0-9]\t)", "", line)
    match = re.fullmatch(r"([^\t]+?)\s*[:\t]\s*([^:\t]+)", line)
    # Without a colon only a known name is taken, since a slip could hide in the rest.
    if not match and (bare := re.fullmatch(r"(.+?) ([<≤]?[0-9.]+(?:[-–][0-9.]+)? ?(?:%|lbs?/gal))", line)):
        match = bare if pollutant(bare[1]).listed else None
    return (match[1], match[2]) if match else None


def verdicts_for(text: str) -> list[Verdict]:
    lines = [line.strip()[:300] for line in text.splitlines() if line.strip()][:MOST_LINES_CHECKED]
    unfinished = "It needs a name, a colon and an amount."
    return [verdict_for(pair[0]) if (pair := pair_in(line)) else Verdict(line, "refused", unfinished) for line in lines]


@facility_page(post=True)
def check_contents(request: AtFacility) -> HttpResponse:
    return render(request, "reference/verdicts.html", {"verdicts": verdicts_for(request.POST.get("lines", ""))})
