"""Conditions as agencies word them."""

import pytest

from calculations.errors import InputError
from calculations.permits.as_printed import in_digits, limit_amount, pollutant_words


@pytest.mark.parametrize(
    ("text", "window", "amount"),
    [
        ("24.9TPY", "year", "24.9 ton"),
        ("9.9 tons per twelve (12) consecutive month period", "12-month", "9.9 tons"),
        ("9.9 tons of VOC per rolling 12-month period", "12-month", "9.9 tons"),
        ("100 hours per calendar year", "year", "100 hours"),
        ("3.5 lbs VOC per gallon of coating", "month", "3.5 lbs/gallon"),
        ("20 lb/1000 gal", "day", "20 lb/1000 gal"),
    ],
)
def test_a_limit_may_repeat_its_period_and_its_subject(text, window, amount):
    assert limit_amount(text, window, ["VOC", "coating"]).text == amount


@pytest.mark.parametrize(
    "text",
    ["100 hr per calendar year", "5 tons per 3 months", "3.5 lb/gal less water", "6 lb/gal of solids", "5 lb NOx/gal"],
)
def test_words_that_change_a_limits_meaning_are_not_dropped(text):
    with pytest.raises(InputError):
        limit_amount(text, "12-month", ["VOC", "coating"])


def test_haps_and_numbers_in_words():
    typed = ["any single HAP", "Combined HAPs", "Nitrogen Oxides (NOx)", "PM (PM10)"]
    assert list(map(pollutant_words, typed)) == ["each HAP", "HAP", "NOx", "PM (PM10)"]
    assert list(map(in_digits, ["sixty (60) days", "six-minute", "every day"])) == ["60 days", "6-minute", "every day"]
