"""A program that uses the API."""

from base64 import b64encode

from django.urls import reverse

from compliance import pipeline
from compliance.accounts.tokens import issue_token
from tests.world import Visitor


def document(name="proof.txt", content=b"Proof"):
    return {"name": name, "content": b64encode(content).decode()}


class Program:
    """Its addresses lie under the world's facility, unless they begin with a slash."""

    def __init__(self, world, who):
        self.world, self.client = world, Visitor(headers={"Authorization": f"Token {issue_token(who, None)}"})

    def url(self, address):
        if address.startswith("/"):
            return f"/api/v1{address}"
        return reverse("api:facility", args=[self.world.facility.slug]) + address

    def get(self, address, status=200):
        response = self.client.get(self.url(address))
        assert response.status_code == status, response.content
        return response.json()

    def rows(self, address):
        return self.get(address)["results"]

    def send(self, address, body, **headers):
        return self.client.post(self.url(address), body, "application/json", headers=headers)

    def post(self, address, /, **body):
        """Lets the worker finish. What is made must be found at its Location."""
        response = self.send(address, body)
        assert response.status_code in (200, 201, 202, 204), response.content
        if response.status_code == 201:
            assert self.client.get(response["Location"]).json()["id"] == response.json()["id"]
        pipeline.work()
        return response.json() if response.content else None

    def refused(self, address, status=400, /, **body):
        """The fields that the answer names."""
        response = self.send(address, body)
        assert (response.status_code, set(response.json())) == (status, {"detail", "problems"}), response.content
        return [problem["field"] for problem in response.json()["problems"]]
