from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculations import InputError
from calculations.clock import Month
from calculations.usage import spread, used_from_stock

MONTHS = list(Month(2025, 1).through(Month(2025, 12)))
amounts = st.decimals(min_value="0.001", max_value=10**9, places=3)


def test_usage_is_what_there_was_less_what_is_left():
    assert used_from_stock(Decimal(120), [Decimal(55), Decimal("55.5")], Decimal(40)) == Decimal("190.5")


@pytest.mark.parametrize(("opening", "bought", "closing", "field"), [(10, 5, 16, "closing"), (10, -5, 0, "purchases")])
def test_impossible_counts_are_refused(opening, bought, closing, field):
    with pytest.raises(InputError) as refused:
        used_from_stock(Decimal(opening), [Decimal(bought)], Decimal(closing))
    assert refused.value.problems[0].field == field


def test_an_idle_month_gets_no_share_and_the_busiest_takes_the_remainder():
    shares = spread(Decimal(100), dict(zip(MONTHS, map(Decimal, (1, 0, 2)), strict=False)))
    assert shares == {MONTHS[0]: Decimal("33.333"), MONTHS[2]: Decimal("66.667")}


@given(amounts, st.lists(amounts, min_size=1, max_size=12))
def test_the_shares_add_up_to_the_shipment(amount, weights):
    shares = spread(amount, dict(zip(MONTHS, weights, strict=False)))
    assert sum(shares.values()) == amount
    assert min(shares.values()) >= 0
