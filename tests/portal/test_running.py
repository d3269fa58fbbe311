"""Periods and invalid spans through their pages. The kiln ran on January 10 from 08:00 to 09:00, with four readings."""

from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from compliance import pipeline
from compliance.ledger import audit
from compliance.monitoring.models import InvalidSpan, Period
from compliance.monitoring.queries import current
from tests.world import FILES, PERIODS, load, log, signed_in

MARCH_GAP = ("gap", "03-10 08:00", "03-10 09:00")
BYPASS = {"source": "K1", "state": "bypass", "start": "2025-01-10T08:00", "end": "2025-01-10T08:30"}
CALIBRATION = {"monitor": "TT-1", "start": "2025-01-10T08:10", "end": "2025-01-10T08:40", "reason": "Calibration"}


def post(world, route, *arguments, **data):
    """The form's errors. There are none if it was saved."""
    page = signed_in(world.staff).post(world.url(route, *arguments), {"key": str(uuid4()), **data})
    pipeline.work()
    return {} if page.status_code == 302 else {name: " ".join(e) for name, e in page.context["form"].errors.items()}


def found(world):
    local = world.facility.clock.local
    standing = (d for d in world.deviations() if d.is_standing)
    return sorted((d.kind, f"{local(d.start):%m-%d %H:%M}", f"{local(d.end):%m-%d %H:%M}") for d in standing)


def latest(kind):
    return kind.objects.latest("entered_at")


def history(world, prefix):
    entries = audit.entries_of(world.facility).filter(action__startswith=prefix).order_by("number")
    return [entry.summary for entry in entries]


def test_a_period_is_typed_corrected_and_taken_back_and_the_findings_follow(world):
    assert post(world, "period_add", **BYPASS) == {}
    assert found(world) == [("bypass", "01-10 08:00", "01-10 08:30"), MARCH_GAP]
    first, longer = latest(Period), BYPASS | {"end": "2025-01-10T08:45"}
    assert set(post(world, "period_detail", first.id, **longer)) == {"why"}
    assert post(world, "period_detail", first.id, **longer, why="Misread the log.") == {}
    assert found(world) == [("bypass", "01-10 08:00", "01-10 08:45"), MARCH_GAP]
    second = latest(Period)
    assert set(post(world, "period_take_back", second.id)) == {"why"}
    assert post(world, "period_take_back", second.id, why="It was another kiln.") == {}
    assert found(world) == [MARCH_GAP]
    assert [line.split()[0] for line in history(world, "period.")] == ["Recorded", "Corrected", "Took"]
    page = signed_in(world.staff).get(world.url("period_detail", first.id)).content.decode()
    assert all(words in page for words in ("no longer counts", "Misread the log.", "It was another kiln."))
    assert len(signed_in(world.staff).get(world.url("periods") + "?show=taken-back").context["table"].rows) == 1


def test_the_list_narrows_to_a_month_and_a_state(world):
    post(world, "period_add", **BYPASS | {"end": ""})

    def states(query):
        return [row.state for row in signed_in(world.staff).get(world.url("periods") + query).context["table"].data]

    assert states("?month=2025-02") == ["running", "bypass"]
    assert states("?state=running") == ["running"] * 3


def test_a_form_sent_twice_counts_once_and_a_stale_one_is_refused(world):
    assert [post(world, "period_add", **BYPASS, key="a") for _ in range(2)] == [{}, {}]
    first, longer = latest(Period), BYPASS | {"end": "2025-01-10T08:45", "why": "Misread."}
    assert [post(world, "period_detail", first.id, **longer, key="b") for _ in range(2)] == [{}, {}]
    assert "Someone else changed" in post(world, "period_detail", first.id, **longer)["__all__"]
    assert "Someone else changed" in post(world, "period_take_back", first.id, why="Wrong.")["__all__"]
    second = latest(Period)
    assert [post(world, "period_take_back", second.id, why="Wrong.", key="c") for _ in range(2)] == [{}, {}]
    assert Period.objects.filter(state="bypass").count() == len(history(world, "period.")) == 3


def test_a_bad_period_is_refused_at_its_field(world):
    world.close("2025-01")
    for given, field, says in [
        ({"end": "2025-01-10T07:00"}, "end", "must end after"),
        ({"start": "2025-05-01T08:00", "end": ""}, "start", "future"),
        ({"start": "2015-01-10T08:00"}, "start", "long before"),
        ({"start": "2025-03-09T02:30", "end": ""}, "start", "daylight saving"),
        ({"state": "running"}, "__all__", "already on record"),
        ({"state": "stopped"}, "why", "takes 0.5 hr out of"),
        ({}, "why", "January 2025 is closed"),
    ]:
        assert says in post(world, "period_add", **BYPASS | given)[field]
    assert history(world, "period.") == []


def test_a_holiday_may_be_entered_ahead_and_no_run_hides_inside_a_stop(world):
    assert (
        post(world, "period_add", source="K1", state="stopped", start="2025-07-04T00:00", end="2025-07-05T00:00") == {}
    )
    assert post(world, "period_add", source="K1", state="stopped", start="2025-04-01T00:00") == {}
    run = {"source": "K1", "state": "running", "start": "2025-04-02T08:00", "end": "2025-04-02T09:00"}
    assert "a stop outranks a run" in post(world, "period_add", **run)["__all__"]


def test_a_period_in_the_repeated_hour_keeps_its_times_through_a_correction(world, now):
    now.move_to(datetime(2025, 11, 3, tzinfo=UTC))
    night = BYPASS | {"start": "2025-11-02T01:40", "end": "2025-11-02T01:10"}
    assert post(world, "period_add", **night) == {}
    assert (
        post(world, "period_detail", latest(Period).id, **night | {"start": "2025-11-02T00:40"}, why="Earlier.") == {}
    )
    assert latest(Period).end - latest(Period).start == timedelta(minutes=90)


def test_a_run_is_started_and_ended_now(world, now):
    assert [post(world, "periods", source="K1", state="running", key="a") for _ in range(2)] == [{}, {}]
    assert "already on record" in post(world, "periods", source="K1", state="running")["__all__"]
    now.shift(timedelta(hours=2))
    (going,) = signed_in(world.staff).get(world.url("periods")).context["going_on"]
    assert [post(world, "period_end", going.id, key="b") for _ in range(2)] == [{}, {}]
    assert found(world) == [MARCH_GAP, ("gap", "04-15 12:00", "04-15 14:00")]
    assert "not going on" in post(world, "period_end", latest(Period).id)["__all__"]


def test_a_start_ends_the_stop_that_would_outrank_it(world, now):
    post(world, "periods", source="K1", state="stopped")
    now.shift(timedelta(hours=1))
    assert post(world, "periods", source="K1", state="running") == {}
    assert [row.state for row in current(Period, world.facility).filter(end=None)] == ["running"]


class TestAFirstRunningPeriod:
    @pytest.fixture
    def untimed(self, world):
        world.facility = load(
            FILES | {"periods.csv": PERIODS + "K1,stopped,2024-06-01,2024-06-02\n"}, world.organization
        )
        with world.scope():
            yield world

    def test_it_may_not_undo_earlier_months(self, untimed):
        before = found(untimed)
        assert "records before April 2025" in post(untimed, "periods", source="K1", state="running")["__all__"]
        earlier = {"source": "K1", "state": "running", "start": "2025-01-01T00:00", "end": "2025-04-15T12:00"}
        assert post(untimed, "period_add", **earlier) == {}
        assert post(untimed, "periods", source="K1", state="running") == {}
        assert found(untimed)[:2] == before[:2]

    def test_it_needs_a_reason_to_undo_earlier_days_of_its_month(self, untimed):
        late = {"source": "K1", "state": "running", "start": "2025-01-20T08:00"}
        assert "earlier readings in January 2025" in post(untimed, "period_add", **late)["why"]
        assert post(untimed, "period_add", **late, why="The kiln was first fired that day.") == {}

    def test_a_recorded_stop_accounts_for_the_time_before_it(self, untimed):
        stop = {"source": "K1", "state": "stopped", "start": "2025-01-01T00:00", "end": "2025-04-01T00:00"}
        assert post(untimed, "period_add", **stop, why="It was being built.") == {}
        assert post(untimed, "period_add", source="K1", state="running", start="2025-04-01T08:00") == {}


def test_an_invalid_span_is_a_gap_until_it_is_taken_back(world):
    assert [post(world, "invalid_add", **CALIBRATION, key="a") for _ in range(2)] == [{}, {}]
    assert found(world) == [("gap", "01-10 08:00", "01-10 08:45"), MARCH_GAP]
    first, shorter = InvalidSpan.objects.get(), CALIBRATION | {"end": "2025-01-10T08:20"}
    assert set(post(world, "invalid_detail", first.id, **shorter)) == {"why"}
    assert post(world, "invalid_detail", first.id, **shorter, why="It took ten minutes.") == {}
    assert found(world) == [("gap", "01-10 08:00", "01-10 08:30"), MARCH_GAP]
    assert "Someone else changed" in post(world, "invalid_take_back", first.id, why="Wrong day.")["__all__"]
    assert post(world, "invalid_take_back", latest(InvalidSpan).id, why="Wrong day.") == {}
    assert found(world) == [MARCH_GAP]
    assert history(world, "invalid.")[0] == (
        "Marked TT-1 invalid from 2025-01-10 08:10 CST to 2025-01-10 08:40 CST (Calibration)"
    )


def test_a_failed_probes_excursion_becomes_a_gap_and_not_compliance(world):
    world.upload(log("2025-03-10 08:00", 1510, 0, 0, 1510))
    assert found(world) == [("range", "03-10 08:15", "03-10 08:45")]
    post(world, "invalid_add", monitor="TT-1", start="2025-03-10T08:15", end="2025-03-10T08:45", reason="<b>Probe</b>")
    assert found(world) == [("gap", "03-10 08:00", "03-10 08:45")]
    assert b"&lt;b&gt;Probe" in signed_in(world.staff).get(world.url("invalid_spans")).content


def test_a_bad_span_is_refused_at_its_field(world):
    for given, field in [({"reason": " "}, "reason"), ({"end": ""}, "end"), ({"monitor": "TT-2"}, "monitor")]:
        assert set(post(world, "invalid_add", **CALIBRATION | given)) == {field}
    assert not InvalidSpan.objects.exists()


def test_the_address_fills_in_a_span(world):
    url = world.url("invalid_add") + "?monitor=TT-1&start=2025-01-10T08:10&end=2025-01-10T08:40"
    page = signed_in(world.staff).get(url).content.decode()
    assert all(part in page for part in ('"TT-1" selected', 'value="2025-01-10T08:10"', 'value="2025-01-10T08:40"'))


def test_the_hours_name_a_recorded_stop_and_one_without_an_end_can_be_corrected(world):
    assert 'name="why"' in signed_in(world.staff).get(world.url("period_add")).text
    assert post(world, "period_add", source="K1", state="stopped", start="2025-04-14T00:00", why="Relining") == {}
    page = signed_in(world.staff).get(world.url("periods")).text
    assert "Recorded as stopped for 36 hr" in page
    assert world.url("period_detail", latest(Period).id) + '">Correct' in page


@pytest.mark.parametrize(("end", "is_warned"), [("2025-01-10T08:40", False), ("2026-01-10T08:40", True)])
def test_a_marked_span_is_read_back_and_leads_to_its_chart(world, end, is_warned):
    sent = CALIBRATION | {"key": "a", "end": end}
    page = signed_in(world.staff).post(world.url("invalid_add"), sent, follow=True).text
    assert "no longer count for Jan 10, 2025, 08:10" in page
    assert ("ends in the future" in page, world.url("device") + "?monitor=TT-1" in page) == (is_warned, True)
