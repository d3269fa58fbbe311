"""Typing a month's quantities."""

import pytest

from compliance import pipeline
from compliance.monitoring.models import Quantity
from tests.world import FILES, QUANTITIES, load, signed_in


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
    stale.take(stale.send())
    assert world.result("2025-03").value == "1"
    stale.send()
    assert world.result("2025-03").value == "1.5"


def test_an_old_file_does_not_bring_back_what_was_corrected(world):
    Sheet(world, "2025-01").send("", reason="It was March's.")
    upload = world.upload(FILES["quantities.csv"] + "2025-03,K1,clay,1000,ton\n")
    assert "corrected since" in upload.outcome.notes[0]
    assert world.result("2025", "year").value == "3"


@pytest.mark.parametrize(
    ("typed", "unit", "says"),
    [("21000", "ton", "about 11 times last month&#x27;s 2,000 ton"), ("2100", "lb", "about 1/1,900 of")],
)
def test_a_slipped_digit_or_unit_is_questioned_once(world, typed, unit, says):
    sheet = Sheet(world)
    page = sheet.send(typed, unit)
    assert says in page.content.decode()
    assert Quantity.objects.count() == 2
    sheet.take(page)
    assert sheet.send().status_code == 302


def test_confirming_one_doubtful_amount_does_not_confirm_another(world):
    sheet = Sheet(world)
    sheet.take(sheet.send("21000"))
    assert sheet.send("210000").status_code == 200


def test_a_closed_month_takes_nothing_new_without_a_reason(world):
    world.close("2025-03", "The invoice is late.")
    assert b"March 2025 is closed" in Sheet(world).send("1000").content


def test_a_days_amount_must_lie_in_the_month(world):
    line = {"source": "K1", "item": "clay", "amount": "500", "unit": "ton"}
    assert b"Give a day in March 2025" in Sheet(world).send(**line, day="2025-02-28").content
    Sheet(world).send(**line, day="2025-03-31")
    assert str(Quantity.objects.latest("entered_at").day) == "2025-03-31"


def test_a_corrections_record_and_history_give_both_amounts(world):
    Sheet(world, "2025-01").send("1500", reason="Scale was off.")
    client = signed_in(world.staff)
    record = client.get(world.url("quantity", Quantity.objects.get(amount="1000").id))
    assert [row.amount for row in record.context["versions"]] == ["1500", "1000"]
    assert "K1 clay 1,000 ton → 1,500 ton. Reason: Scale was off." in client.get(world.url("history")).content.decode()


def test_a_days_sheet_adds_to_the_month_and_offers_nothing_beside_a_months_total(world):
    for day, amount in (("03", "400"), ("04", "600")):
        sheet = Sheet(world, f"2025-03&day=2025-03-{day}")
        assert sheet.values[sheet.amount] == ""
        sheet.send(amount)
    assert world.result("2025-03").value == "1"
    assert not signed_in(world.staff).get(world.url("quantities") + "?day=2025-01-10").context["form"].lines


def test_a_batch_plants_new_month_has_a_line_for_each_row_in_use(world):
    setup = "name: Plant\ntimezone: UTC\npermits: [{id: cfr-52-741-x9, from: 2025-01-01}]\n"
    files = {"facility.yaml": setup, "quantities.csv": QUANTITIES + "2025-02,20-WT-174,batches,19,batch\n"}
    world.facility = load(files, world.organization)
    (row,) = signed_in(world.staff).get(world.url("quantities")).context["form"].rows
    assert (row.line.source, row.line.item, str(row.line.before)) == ("20-WT-174", "batches", "19 batch")
