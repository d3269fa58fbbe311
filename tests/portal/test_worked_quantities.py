"""Usage from stock counts, and a shipment of waste spread over its months."""

import pytest

from compliance import pipeline
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current
from tests.world import QUANTITIES, load, signed_in

SHOP = """
name: Example Shop
timezone: America/Chicago
permits: [{id: general, from: 2025-01-01}]
sources: [{id: B}]
materials: [{id: wash, density: 8 lb/gal, content: {VOC: 100 %}}]
"""


@pytest.fixture
def shop(world):
    usage = QUANTITIES + "2025-01,B,wash,100,gal\n2025-02,B,wash,2400,lb\n"
    world.facility = load({"facility.yaml": SHOP, "quantities.csv": usage}, world.organization)
    with world.scope():
        yield world


def send(shop, page, **given):
    response = signed_in(shop.staff).post(
        shop.url(page), {"key": "k", "source": "B", "item": "wash", "unit": "gal"} | given
    )
    pipeline.work()
    return response.context["form"].errors or response.context["form"].doubts if response.status_code == 200 else {}


def tons(shop, *months):
    return [shop.result(month, name="VOC").value for month in months]


def test_stock_counts_give_the_usage_once_and_start_the_next_month(shop):
    for _ in range(2):
        assert send(shop, "stock", month="2025-03", opening="120", purchases="55\n55 + 1,000", closing="230") == {}
    assert tons(shop, "2025-03") == ["4"]
    row = current(Quantity, shop.facility).last()
    assert row.working["text"] == "120 at the start + 55 + 55 + 1,000 bought − 230 at the end = 1,000 gal"
    following = signed_in(shop.staff).get(f"{shop.url('stock')}?after={row.id}").context["form"]
    assert (following["month"].value(), following["opening"].value()) == ("2025-04", "230")


def test_stock_counts_replace_a_typed_amount_only_with_a_reason(shop):
    counts = {"month": "2025-01", "opening": "300", "closing": "50"}
    assert "saved 100 gal" in send(shop, "stock", **counts)["reason"][0]
    send(shop, "stock", **counts, reason="Counted.")
    assert tons(shop, "2025-01") == ["1"]


def test_a_shipment_is_spread_by_usage_across_units(shop):
    for _ in range(2):
        assert send(shop, "shipment", first="2025-01", last="2025-02", amount="100", manifest="M-1") == {}
    assert tons(shop, "2025-01", "2025-02") == ["0.3", "0.9"]


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"amount": "401"}, "is only 400 gal"),
        ({"last": "2025-03"}, "no usage of wash for March 2025"),
        ({"first": "2025-03"}, "before the first month"),
        ({"amount": "-1"}, "above zero"),
        ({"unit": "MMBtu"}, "does not convert"),
    ],
)
def test_a_shipment_that_cannot_be_right_is_refused(shop, changes, says):
    given = {"first": "2025-01", "last": "2025-02", "amount": "100", "manifest": "M-1"} | changes
    assert says in str(send(shop, "shipment", **given))
    assert tons(shop, "2025-01") == ["0.4"]


def test_a_source_that_has_been_silent_for_months_keeps_its_line(shop, now):
    now.move_to("2025-12-05T12:00:00Z")
    (row,) = signed_in(shop.staff).get(shop.url("quantities")).context["form"].rows
    assert (row.line.source, row.line.item, row.line.held) == ("B", "wash", None)


def test_one_manifest_is_not_credited_twice(shop):
    given = {"first": "2025-01", "last": "2025-02", "amount": "100"}
    send(shop, "shipment", **given, manifest="M-1")
    assert "already entered" in send(shop, "shipment", **given, manifest="m-1", key="again")["manifest"][0]


def test_a_stock_count_does_not_wipe_out_single_days(shop):
    shop.upload(QUANTITIES + "2025-03-04,B,wash,250,gal\n")
    assert "single days" in str(send(shop, "stock", month="2025-03", opening="9", closing="0", reason="Counted."))
    assert tons(shop, "2025-03") == ["1"]


def test_a_count_that_does_not_follow_from_the_last_is_questioned(shop):
    send(shop, "stock", month="2025-03", opening="500", closing="200")
    given = {
        "key": "k",
        "source": "B",
        "item": "wash",
        "unit": "gal",
        "month": "2025-04",
        "opening": "9000",
        "closing": "0",
    }
    doubts = signed_in(shop.staff).post(shop.url("stock"), given).context["form"].doubts
    assert doubts == {
        "closing": "9,000 gal is about 30 times last month's 300 gal.",
        "opening": "The month before ended with 200 gal in stock.",
    }
    assert tons(shop, "2025-04") == ["0"]
