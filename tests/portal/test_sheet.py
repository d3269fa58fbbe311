"""Typing a month's quantities."""

import pytest

from compliance import pipeline
from compliance.monitoring.models import Quantity
from tests.world import FILES, QUANTITIES, signed_in


class Sheet:
    """The form as one person's browser holds it."""

    def __init__(self, world, month="2025-03"):
        self.client, self.url = signed_in(world.staff), f"{world.url('quantities')}?month={month}"
        self.take(self.client.get(self.url))

    def take(self, page):
        form = page.context["form"]
        self.values = {field.name: field.value() or "" for field in form}
        self.amount, self.unit = next((row.amount.name, row.unit.name) for row in form.rows)

    def send(self, typed=None, in_unit=None, **others):
        self.values |= others | {
            name: text for name, text in ((self.amount, typed), (self.unit, in_unit)) if text is not None
        }
        page = self.client.post(self.url, self.values)
        pipeline.work()
        return page


def test_a_typed_amount_keeps_every_digit(world):
    assert Sheet(world).send("1,234.56789012345678").status_code == 302
    assert (world.result("2025-03").value, world.result("2025-03").complete) == ("1.23456789012345678", True)


def test_a_zero_completes_the_month_but_an_empty_line_does_not(world):
    assert b"Nothing is new" in Sheet(world).send("").content
    assert not world.result("2025-03").complete
    Sheet(world).send("0")
    assert world.result("2025-03").complete


def test_another_unit_is_converted(world):
    Sheet(world).send("907.18474", "tonne")
    assert world.result("2025-03").value == "1"


@pytest.mark.parametrize(
    ("typed", "unit", "says"),
    [("-5", "ton", "negative"), ("1,5", "ton", "not a number"), ("5", "gal", "does not convert"), ("5", "", "missing")],
)
def test_a_bad_line_is_refused_and_kept(world, typed, unit, says):
    page = Sheet(world).send(typed, unit, source="K1", item="clay", amount="7", unit="ton")
    assert says in page.content.decode()
    assert f'value="{typed}"' in page.content.decode()
    assert Quantity.objects.count() == 2


def test_a_double_click_saves_once(world):
    sheet = Sheet(world)
    assert [sheet.send("1000").status_code for _ in range(2)] == [302, 302]
    assert world.result("2025-03").value == "1"


def test_a_correction_needs_a_reason_and_keeps_the_old_row(world):
    sheet = Sheet(world, "2025-01")
    assert b"Say why" in sheet.send("1500").content
    sheet.send("1500", reason="Scale was off.")
    new = Quantity.objects.exclude(supersedes=None).get()
    assert (new.supersedes.amount, new.amount, new.correction_reason) == ("1000", "1500", "Scale was off.")
    assert world.result("2025-01").value == "1.5"


def test_clearing_an_amount_makes_the_month_incomplete_again(world):
    Sheet(world, "2025-01").send("", reason="Wrong month.")
    assert (world.result("2025-01").value, world.result("2025-01").complete) == ("0", False)


def test_two_people_typing_one_month_do_not_count_it_twice(world):
    first, second = Sheet(world), Sheet(world)
    first.send("1000")
    page = second.send("1200")
    assert b"Your form had 1200 here" in page.content
    assert world.result("2025-03").value == "1"
    second.take(page)
    assert second.values[second.amount] == "1000"
    second.send("1200", reason="Recounted.")
    assert world.result("2025-03").value == "1.2"


def test_a_stale_form_does_not_undo_the_other_persons_save_with_an_empty_line(world):
    stale = Sheet(world)
    world.upload(QUANTITIES + "2025-03,K1,clay,1000,ton\n")
    stale.take(stale.send("", source="K1", item="Clay", amount="500", unit="ton"))
    stale.send()
    assert world.result("2025-03").value == "1.5"


def test_an_old_file_does_not_bring_back_what_was_corrected(world):
    Sheet(world, "2025-01").send("", reason="It was March's.")
    upload = world.upload(FILES["quantities.csv"] + "2025-03,K1,clay,1000,ton\n")
    assert "corrected since" in upload.outcome.notes[0]
    assert world.result("2025", "year").value == "3"
