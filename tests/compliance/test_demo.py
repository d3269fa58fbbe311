import pytest

from calculations import InputError
from compliance import pipeline
from compliance.accounts.access import Access
from compliance.accounts.models import Facility, Organization, User
from compliance.accounts.services import body_named
from compliance.assessments.queries import latest_verdicts
from compliance.demo import mill
from compliance.demo.people import OTHER, REGULATOR, STAFF
from compliance.demo.samples import samples_for
from compliance.demo.story import tell_once
from compliance.deviations.queries import unexplained
from compliance.ledger.scoping import within
from compliance.monitoring.uploads import receive_upload
from compliance.reports.models import Report
from compliance.reports.readiness import obstacles
from compliance.reviews.queries import submissions
from tests.world import FILES, load, signed_in


@pytest.mark.parametrize("today", ["2027-01-01T05:30Z", "2027-03-15T18:00Z"])
def test_the_story_holds_whatever_the_date(db, now, settings, today):
    settings.DEMO = True
    now.move_to(today)
    tell_once()
    tell_once()
    assert Facility.objects.count() == 4
    with Access(User.objects.get(email="regulator@example.net")).scoped():
        assert sorted(one.review.state for one in submissions()) == ["accepted", "new"]
    with within(*Facility.objects.all()):
        assert obstacles(Report.objects.get(status="approved")) == []
    facility = Facility.objects.get(name=mill.NAME)
    url = f"/facilities/{facility.slug}/samples/last-month.csv"
    visitors = [signed_in(User.objects.get(email=person.email)) for person in (STAFF, REGULATOR, OTHER)]
    assert [visitor.get(url).status_code for visitor in visitors] == [200, 404, 404]
    with within(facility):
        assert [deviation.kind for deviation in unexplained(facility)] == ["gap"]
        assert [verdict.standing for verdict in latest_verdicts(facility)] == ["incomplete"]
        for sample in samples_for(facility):
            receive_upload(facility, sample.name, sample.write().encode(), by=None, key=sample.name)
        pipeline.work()
        assert [deviation.kind for deviation in unexplained(facility)] == ["range", "limit"]
        assert (
            unexplained(facility).last().start
            == facility.clock.month(mill.Mill(facility.clock.day_of(facility.created_at)).last_month).start
        )


def test_the_demo_keeps_away_from_real_records(db):
    load(FILES, body_named(Organization, "example"))
    with pytest.raises(InputError, match="AIRLEDGER_HOME"):
        tell_once()
    assert not User.objects.exists()
