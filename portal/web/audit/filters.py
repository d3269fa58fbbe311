"""The list of audit entries, and what narrows it."""

from datetime import timedelta
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet

from calculations.clock import Clock
from compliance.accounts.models import Facility, User
from compliance.ledger import audit
from compliance.ledger.models import AuditEntry
from portal.web.audit.kinds import CHOICES, entry_url, kind_of, of_kind
from portal.web.audit.words import when
from portal.web.forms import Form, day_field
from portal.web.tables import TEXT, Table, link

NONE = "none"


class Filters(Form):
    facility = forms.ChoiceField(label="Facility", required=False)
    person = forms.ChoiceField(label="Person", required=False)
    kind = forms.ChoiceField(label="Kind of action", required=False, choices=[("", "Any"), *CHOICES])
    first = day_field("From", required=False)
    last = day_field("Through", required=False)
    words = forms.CharField(label="Contains", required=False, max_length=200, widget=forms.SearchInput)
    record = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, entries: QuerySet[AuditEntry], facilities: list[Facility], *, of_one: bool) -> None:
        super().__init__(data)
        self.entries, self.facilities = audit.for_people(entries), {one.slug: one for one in facilities}
        self.only = facilities[0] if of_one else None
        if of_one:
            del self.fields["facility"]
        else:
            named = [(one.slug, one.name) for one in facilities]
            self.set_choices("facility", [*named, (NONE, "None: people and roles")], "All")
        # Those who have left are still offered.
        people = User.objects.filter(id__in=list(entries.order_by().values_list("actor", flat=True).distinct()))
        named = [(str(one.id), one.signature) for one in people.order_by("name", "email")]
        self.set_choices("person", [*named, (NONE, f"{audit.NO_PERSON} itself")], "Anyone")

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "That is before the first day. Give a later one.")

    def found(self) -> QuerySet[AuditEntry]:
        """A filter that cannot be read finds nothing, rather than more than was asked for."""
        if not self.is_valid():
            return self.entries.none()
        given, wanted = self.cleaned_data, Q()
        facility = self.only or self.facilities.get(given["facility"])
        if given.get("facility"):
            wanted &= Q(facility=facility)
        if given["person"]:
            wanted &= Q(actor=None if given["person"] == NONE else given["person"])
        if given["kind"]:
            wanted &= of_kind(given["kind"])
        if given["record"]:
            wanted &= Q(subject=given["record"])
        for word in given["words"].split():
            wanted &= Q(summary__icontains=word) | Q(actor_name__icontains=word)
        if given["first"] or given["last"]:
            wanted &= self._days([facility] if facility else list(self.facilities.values()))
        return self.entries.filter(wanted).select_related("facility").order_by("-number")

    def _days(self, facilities: list[Facility]) -> Q:
        """Each entry goes by the clock in which it is shown."""
        within = Q(facility=None) & self._between(Clock.parse("UTC"))
        for zone in {one.timezone for one in facilities}:
            same = [one for one in facilities if one.timezone == zone]
            within |= Q(facility__in=same) & self._between(same[0].clock)
        return within

    def _between(self, clock: Clock) -> Q:
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        since = Q(at__gte=clock.start_of(first)) if first else Q()
        return since & Q(at__lt=clock.start_of(last + timedelta(days=1))) if last else since


class EntryTable(Table):
    summary = tables.Column("What", orderable=False, attrs=TEXT)
    action = tables.Column("Kind", orderable=False)
    facility = tables.Column("Facility", orderable=False)
    actor_name = tables.Column("Who", orderable=False, attrs=TEXT)
    at = tables.Column("When", order_by="number", attrs={"td": {"class": "unbroken"}})

    def render_summary(self, record: AuditEntry) -> str:
        return link(entry_url(record), record.summary)

    def render_action(self, value: str) -> str:
        return kind_of(value)

    def render_at(self, record: AuditEntry) -> str:
        return when(record.at, record.facility)
