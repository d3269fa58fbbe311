from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from django import forms
from django.forms import BoundField
from django.utils import timezone

from calculations.errors import refusal
from compliance.monitoring.state_changes import CHANGES
from compliance.plans.entries import Correction, Filled, Signed
from compliance.plans.filling import FAIL, NOT_APPLICABLE, PASS, Answer, Item, Sheet
from compliance.plans.models import Checklist
from compliance.plans.photos import LARGEST_PHOTO, MOST_PHOTOS
from compliance.plans.tablets import check_pin, entry_digest, pin_holders, public_key_of, unsealed
from portal.web.forms import NUMBER_INPUT, Form, KeyedForm, LocalTimeField, PersonField, long_text, sent
from portal.web.rounds.access import OnRounds

_RESULTS = [(PASS, "Pass"), (FAIL, "Fail"), (NOT_APPLICABLE, "N/A")]
_LONGEST_WAIT = timedelta(days=366) // timedelta(milliseconds=1)
# In milliseconds. The portal's clock reaches a device only to the second.
_QUICK_TRANSIT, _LONGEST_TRANSIT = 2000, 2 * 3600 * 1000
# These are added to an entry after its PIN is sealed.
_UNSEALED = ("sealed", "waited", "sent_at")


def _sealed_parts(request: OnRounds) -> Iterator[tuple[str, str | bytes]]:
    yield "path", request.path
    for kind, data in (("query", request.GET), ("field", request.POST)):
        for name, values in data.lists():
            if name not in _UNSEALED:
                yield from ((f"{kind} {name}", value) for value in values)
    for name in request.FILES:
        yield from ((f"file {name}", b"".join(file.chunks())) for file in request.FILES.getlist(name))


def _pin_field(label: str, hint: str = "", *, required: bool) -> forms.CharField:
    widget = forms.PasswordInput({"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(label=label, help_text=hint, required=required, max_length=100, widget=widget)


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.Field):
    widget = _ManyFiles(
        {"accept": "image/jpeg,image/png,image/webp", "data-largest": LARGEST_PHOTO, "data-most": MOST_PHOTOS}
    )

    def clean(self, value: Any) -> list[tuple[str, bytes]]:
        # One byte over is enough to refuse it.
        return [(file.name, file.read(LARGEST_PHOTO + 1)) for file in (value or ())[: MOST_PHOTOS + 1]]


class FloorForm(KeyedForm):
    """Signed by whoever is signed in, or on a shared tablet with a name and a PIN."""

    # How many milliseconds it waited on the device. That is right even where the device's clock is wrong.
    waited = forms.IntegerField(widget=forms.HiddenInput, required=False)
    # When the device began to send it, by the portal's clock, in milliseconds since 1970.
    sent_at = forms.IntegerField(widget=forms.HiddenInput, required=False)
    time = LocalTimeField(label="Date and time", required=False)

    def __init__(self, request: OnRounds, initial: dict[str, Any] | None = None) -> None:
        super().__init__(sent(request), request.FILES or None, initial=initial)
        self.request, self.public_key = request, public_key_of(request.tablet) if request.tablet else ""
        self.use_clock(request.facility.clock)
        if request.tablet:
            self.fields["person"] = PersonField(label="Your name")
            self.fields["pin"] = _pin_field("Your PIN", required=False)
            self.fields["sealed"] = forms.CharField(widget=forms.HiddenInput, required=False, max_length=1000)
            self.use_people(pin_holders(request.facility))

    def signed(self) -> Signed:
        given, request = self.cleaned_data, self.request
        if tablet := request.tablet:
            if not given["pin"] and not given["sealed"]:
                raise refusal("The entry is not signed.", "Type your PIN.", field="pin")
            if not (pin := given["pin"] or unsealed(tablet, given["sealed"], entry_digest(_sealed_parts(request)))):
                # That is no guess, and must not count toward locking its owner out.
                message = "Since it was signed, the entry was changed or this tablet was enrolled anew."
                raise refusal(message, "Type your PIN again.", field="pin")
            check_pin(tablet, given["person"], pin)
        now = timezone.now()
        transit = int(now.timestamp() * 1000) - (given["sent_at"] or 0)
        waited = min(max(given["waited"] or 0, 0), _LONGEST_WAIT)
        waited += transit if _QUICK_TRANSIT < transit < _LONGEST_TRANSIT else 0
        typed_at = (now - timedelta(milliseconds=waited)).replace(microsecond=0)
        return Signed(request.facility, given["person"] if tablet else request.user, given["key"], typed_at, tablet)


class ItemFields(NamedTuple):
    item: Item
    value: BoundField
    again: BoundField
    note: BoundField


class SheetForm(FloorForm):
    notes = long_text("Notes", "", required=False, rows=2)
    photos = PhotosField(label="Photos", help_text=f"Up to {MOST_PHOTOS}.", required=False)
    why = forms.CharField(
        label="Reason for the correction", help_text="Like Typing mistake.", required=False, max_length=200
    )
    takes_back = forms.BooleanField(label="Take the whole entry back", required=False)

    def __init__(self, request: OnRounds, sheet: Sheet, old: Checklist | None = None) -> None:
        super().__init__(request, {"notes": old.notes} if old else None)
        self.sheet, self.old = sheet, old
        for item in sheet.items:
            value: forms.Field = forms.ChoiceField(choices=_RESULTS, widget=forms.RadioSelect)
            if item.is_number:
                value = forms.CharField(widget=forms.TextInput(NUMBER_INPUT), max_length=40)
            value.label, value.required, value.help_text = item.text, False, _hint(item)
            self.fields[f"item_{item.id}"] = value
            self.fields[f"again_{item.id}"] = forms.BooleanField(
                label="I looked again, and it is right", required=False
            )
            self.fields[f"note_{item.id}"] = long_text(
                "What you did about it" if item.is_number else "What is wrong", "", required=False, rows=2
            )
        for line in old.lines if old else ():
            id, answer = line.item.id, line.answer
            self.initial.update(
                {f"item_{id}": answer.value, f"again_{id}": answer.looked_again, f"note_{id}": answer.note}
            )

    def items(self) -> Iterator[ItemFields]:
        for item in self.sheet.items:
            yield ItemFields(item, *(self[f"{part}_{item.id}"] for part in ("item", "again", "note")))

    @property
    def filled(self) -> Filled:
        given = self.cleaned_data
        answers = {
            id: Answer(value=given[f"item_{id}"], note=given[f"note_{id}"], looked_again=given[f"again_{id}"])
            for id in (item.id for item in self.sheet.items)
        }
        return Filled(answers, given["time"], given["notes"], given["photos"])

    @property
    def correction(self) -> Correction | None:
        return Correction(self.old, self.cleaned_data["why"], self.cleaned_data["takes_back"]) if self.old else None


def _hint(item: Item) -> str:
    words = f"Range: {item.range_words}." if item.range_words else f"Unit: {item.unit}." if item.unit else ""
    return f"{words} {'Optional.' * (item.optional and not item.monitor)}".strip()


class StateForm(FloorForm):
    change = forms.ChoiceField(label="What happened", choices=list(CHANGES.items()), widget=forms.RadioSelect)
    why = long_text("Note", "Needed if you give an earlier time.", required=False, rows=2)


class TabletForm(Form):
    name = forms.CharField(label="Name of this tablet", help_text="Like Kiln control room.", max_length=100)


class PinForm(Form):
    pin = _pin_field("New PIN", "4 to 8 digits. Tell nobody: it is your signature.", required=True)
    again = _pin_field("The same again", required=True)

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["pin"] != self.cleaned_data["again"]:
            self.add_error("again", "The two differ. Type both again.")
