"""All of a person's facilities, worst first."""

from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from compliance.accounts.access import Access
from compliance.accounts.models import Organization
from compliance.accounts.services import body_named, give_role, new_facility
from compliance.assessments.queries import latest_verdicts
from compliance.ledger import jobs
from compliance.ledger.models import Job
from compliance.monitoring.models import Upload
from compliance.monitoring.upload_states import unconfirmed_uploads, unread_uploads
from compliance.monitoring.uploads import receive_upload
from compliance.obligations.models import Obligation
from compliance.overview import worst_first
from tests.world import QUANTITIES, load, signed_in

LIMIT = 'limits: [{condition: "1", result: NOx, window: 12-month, at_most: 10 ton}]'


def boiler(name, organization, tons, months=(1, 2, 3), more=LIMIT):
    """It emits the tons in January."""
    setup = f"""
name: {name}
timezone: America/Chicago
permits: [{{id: general, from: 2025-01-01}}]
sources: [{{id: B1}}]
factors: [{{source: B1, item: coal, pollutant: NOx, value: 2000 lb/ton, basis: published}}]
{more}
"""
    rows = "".join(f"2025-0{month},B1,coal,{tons if month == 1 else 0},ton\n" for month in months)
    return load({"facility.yaml": setup, "quantities.csv": QUANTITIES + rows}, organization)


def bare(organization, name):
    (made := new_facility(organization, None, name, "UTC")).save()
    return made


def ranked(person):
    with (access := Access(person)).scoped():
        facilities = access.facilities
        with CaptureQueriesContext(connection) as queries:
            standings = worst_first(facilities)
            assert all(one.reasons for one in standings)
        return standings, len(queries)


def test_facilities_are_ranked_across_organizations_in_a_fixed_number_of_queries(world):
    _, for_one = ranked(world.manager)
    ours, second = world.organization, body_named(Organization, "second")
    give_role(world.manager, second, "staff")
    boiler("Hidden", body_named(Organization, "rival"), 50)
    for name, tons in (("A fine", "7.99"), ("B close", 8), ("C closer", 10), ("Z over", "10.001")):
        boiler(name, second, tons)
    boiler("D no limit", ours, 1, more=""), boiler("E incomplete", ours, 1, months=(1, 2)), bare(ours, "F new")
    late, failed = boiler("H late", ours, 1), boiler("G failed", ours, 1)
    Obligation(facility=late, title="Test", status="overdue", date=late.today, binding=False).save()
    jobs.enqueue(failed, Job.Kind.ASSESS)
    jobs.give_up_attempt(jobs.claim(), "The disk is full.", retry=False)
    standings, for_many = ranked(world.manager)
    assert [(one.facility.name, one.worst.words) for one in standings] == [
        ("Z over", "12-month total of NOx is over its limit"),
        ("Example Kiln", "1 deviation needs a decision"),
        ("H late", "1 deadline is overdue"),
        ("G failed", "The last recalculation failed, so these figures may be out of date"),
        ("F new", "It has not been calculated yet"),
        ("E incomplete", "12-month total of NOx is incomplete"),
        ("D no limit", "No limit has a figure for this month or the last"),
        ("C closer", "12-month total of NOx is at 100 % of its limit"),
        ("B close", "12-month total of NOx is at 80 % of its limit"),
        ("A fine", "No limit is close, and no deadline is overdue"),
    ]
    assert for_many == for_one
    with Access(world.manager).scoped():
        assert all(verdict in one.verdicts for one in standings for verdict in latest_verdicts(one.facility))
    page = signed_in(world.manager).get("/").text
    assert (page.count("Within limits</span>"), "Hidden" in page) == (1, False)


def test_an_old_calculation_or_an_uncounted_file_is_not_fine(world, now):
    world.facility = facility = boiler("Boiler", world.organization, 1)

    def words():
        return [r.words for one in ranked(world.manager)[0] if one.facility == facility for r in one.reasons]

    with world.scope():
        world.upload(QUANTITIES + "2025-04,B1,coal,1,ton\n", "april.csv", preview=True)
        receive_upload(facility, "lost.csv", b"x", by=world.staff, key="lost", options={})
        jobs.give_up_attempt(jobs.claim(), "The disk is full.", retry=False)
        assert words() == ["lost.csv could not be read", "april.csv needs confirming"]
        assert set(Upload.objects.filter(outcome=None)) == {*unread_uploads(facility), *unconfirmed_uploads(facility)}
    now.shift(timedelta(days=2))
    assert words()[0] == "It was last calculated 2 days ago"


def test_the_list_is_filtered_and_paged(world):
    second = body_named(Organization, "second")
    give_role(world.manager, second, "manager")
    for number in range(30):
        bare(second, f"Plant {number:02} Öst")
    client = signed_in(world.manager)

    def names(query):
        return [row.standing.facility.name for row in client.get(f"/?{query}").context["rows"]]

    assert (names("")[:2], len(names("page=2")), len(names("page=x"))) == (["Example Kiln", "Plant 00 Öst"], 6, 25)
    assert names("organization=kilns") == names("worst=deviations") == ["Example Kiln"]
    assert names("name=öst+07") == ["Plant 07 Öst"]
    assert "No facility matches" in client.get("/?name=kiln&organization=second").text
