"""Amounts that are possible but unlikely. A form asks about them once, and then saves."""

from django import forms

from calculations.numbers import brief
from calculations.units import Amount
from compliance.ledger.audit import digest_of
from portal.web.forms import KeyedForm

# A slipped digit is a factor of ten, give or take the change from month to month.
SUSPICIOUS_RATIO = 6


class DoubtingForm(KeyedForm):
    # The digest of the doubts that the person has seen.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)
    # By the name of the field.
    doubts: dict[str, str]

    def full_clean(self) -> None:
        self.doubts = {}
        super().full_clean()

    def needs_confirming(self) -> bool:
        """True the first time that these doubts come up."""
        seen = digest_of(self.doubts)
        if not self.doubts or self.cleaned_data["confirmed"] == seen:
            return False
        self.renew("confirmed", seen)
        return True


def far_from(amount: Amount, before: Amount | None) -> str:
    if not (before and amount.value and before.value and amount.unit.converts_to(before.unit)):
        return ""
    ratio = amount.base / before.base
    if max(ratio, 1 / ratio) < SUSPICIOUS_RATIO:
        return ""
    how = f"{brief(ratio, 2)} times" if ratio > 1 else f"1/{brief(1 / ratio, 2)} of"
    return f"{amount} is about {how} last month's {before}."
