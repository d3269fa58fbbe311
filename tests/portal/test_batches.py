import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from compliance import pipeline
from compliance.accounts.tokens import issue_token
from compliance.ledger.files import content_of
from compliance.monitoring.queries import uploads_of
from tests.compliance.test_uploads import readings
from tests.world import Visitor, log


def reading(time="08:00", value=1510, **more):
    return {"monitor": "TT-1", "time": f"2025-03-10T{time}:00-05:00", "value": value} | more


@pytest.fixture
def client(world):
    return Visitor(headers={"Authorization": f"Token {issue_token(world.staff, None)}"})


@pytest.fixture
def send(world, client):
    def send(*batch, query="", body=None, **headers):
        body = json.dumps({"readings": batch}) if body is None else body
        answer = client.post(world.url("api:readings") + query, body, "application/json", headers=headers)
        pipeline.work()
        return client.get(answer["Location"]).json() if answer.status_code == 202 else answer.json()

    return send


def tally(upload):
    return [upload["counts"][0][kind] for kind in ("stored", "duplicate", "invalid", "conflicting")]


def test_a_batch_sent_twice_counts_once_with_or_without_a_key(world, send):
    batch = reading(), reading("08:15", 850, unit="degC"), reading("08:30", None), reading("08:45", -9999)
    first, again = (send(*batch, **{"Idempotency-Key": "k"}) for _ in range(2))
    assert (first, tally(first), tally(send(*batch))) == (again, [2, 0, 2, 0], [0, 2, 2, 0])
    assert readings(world)[8:] == [1510, 1562]
    assert json.loads(content_of(uploads_of(world.facility).get(id=first["id"]).file)) == {"readings": list(batch)}
    assert "used for another" in send(reading(), **{"Idempotency-Key": "k"})["detail"]


def test_another_value_for_an_instant_is_refused_unless_the_batch_says_which_counts(world, send):
    send(reading())
    assert send(reading(value=1400))["status"] == "refused"
    assert send(reading(value=1400), query="?conflicts=replace")["problems"][0]["field"] == "reason"
    assert tally(send(reading(value=1400), query="?conflicts=replace&reason=Offset")) == [0, 0, 0, 1]
    assert readings(world)[8:] == [1400]


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"monitor": "TT-2"}, ".monitor"),
        ({"monitor": ["TT-1"]}, ".monitor"),
        ({"time": "03/10/2025 08:00"}, ".time"),
        ({"time": "2025-03-10"}, ".time"),
        ({"time": 1741611600}, ".time"),
        ({"time": "2025-03-09T02:30"}, ".time"),
        ({"time": "2024-11-03T01:30"}, ".time"),
        ({"time": "2026-03-10T08:00Z"}, ".time"),
        ({"value": True}, ".value"),
        ({"value": {}}, ".value"),
        ({"unit": "psi"}, ".unit"),
        ({"quality": "bad"}, ""),
        ({"time": "2025-03-10T13:00Z", "value": 1}, ".TT-1"),
    ],
)
def test_a_mistake_is_answered_at_once_with_its_place_and_nothing_is_kept(world, send, wrong, field):
    before = uploads_of(world.facility).count()
    (problem,) = send(reading(), reading("08:15") | wrong)["problems"]
    assert (problem["field"], uploads_of(world.facility).count()) == (f"readings[1]{field}", before)


@pytest.mark.parametrize("body", ["", "[]", '{"readings": []}', '{"readings": [1]}', "[" * 100_000, b"\xff"], ids=len)
def test_a_body_of_another_shape_is_refused(send, body):
    assert send(body=body)["problems"]


def test_an_upload_is_withdrawn_with_a_reason_and_twice_is_once(world, client, send):
    url = world.url("api:withdraw", send(reading())["id"])
    assert client.post(url).status_code == 400
    answers = [client.post(url, {"reason": "A test"}, "application/json") for _ in range(2)]
    pipeline.work()
    upload = client.get(answers[1]["Location"]).json()
    assert (upload["status"], upload["withdrawal"]["counts"][0]["gone"], len(readings(world))) == ("withdrawn", 1, 8)


@pytest.mark.parametrize("query", ["timezone=UTC", "conflict=keep", "conflicts=keep&conflicts=refuse"])
def test_a_batchs_option_that_would_not_be_used_is_refused(world, send, query):
    assert [problem["field"] for problem in send(reading(), query=f"?{query}")["problems"]] == [query.split("=")[0]]
    assert len(readings(world)) == 8


@pytest.mark.parametrize(
    ("files", "fields", "query", "says"),
    [
        (1, {"time_zone": "UTC"}, "", 'time_zone: It would not be used. Did you mean "timezone"?'),
        (1, {}, "?timezone=UTC", "timezone: It would not be used. Send it as a field of the form"),
        (2, {}, "", "file: It is given more than once."),
    ],
)
def test_nothing_that_is_sent_with_a_file_is_passed_over(world, client, files, fields, query, says):
    sent = [SimpleUploadedFile(f"{n}.csv", log(f"2025-03-10 0{n}:00", 1510).encode()) for n in range(files)]
    answer = client.post(world.url("api:uploads") + query, {"file": sent, **fields})
    assert (answer.status_code, says in answer.json()["detail"]) == (400, True)
