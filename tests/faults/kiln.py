"""A new facility on a stack, used over HTTP as its people and programs would."""

import json
from html.parser import HTMLParser
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import NamedTuple
from urllib.parse import urlencode

from tests.faults.stacks import SITE
from tests.running import PATIENCE

# Two readings are too cold, and 2,500 tons of clay take the NOx of twelve months over its limit.
MARCH_LOG = "time,TT-1\n" + "".join(f"2025-03-10 08:{15 * n:02},{v}\n" for n, v in enumerate((1510, 1400, 1410, 1540)))
MARCH_CLAY = "2500"


class Answer(NamedTuple):
    status: int
    text: str
    headers: dict

    @property
    def json(self):
        return json.loads(self.text)


class Visitor:
    def __init__(self, stack, session=""):
        self.stack, self.cookies = stack, SimpleCookie({"sessionid": session} if session else {})

    def send(self, path, body=None, headers=None):
        cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        origin = {"Origin": SITE} if self.stack.headers else {}
        connection = HTTPConnection("127.0.0.1", self.stack.port, timeout=PATIENCE)
        try:
            headers = {**self.stack.headers, **origin, "Cookie": cookies, **(headers or {})}
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            return Answer(response.status, response.read().decode(errors="replace"), response.headers)
        finally:
            connection.close()

    def form_at(self, path):
        page = self.send(path)
        assert page.status == 200, page.text
        return Form(self, path, page.text)


class Form(HTMLParser):
    """A page's inputs, with what they hold."""

    def __init__(self, visitor, path, page):
        super().__init__()
        self.visitor, self.path, self.values = visitor, path, {}
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "input" and "name" in given and given.get("type") not in ("checkbox", "radio"):
            self.values[given["name"]] = given.get("value") or ""

    def fill(self, **typed):
        self.values |= typed
        return self

    def submit(self):
        return self.visitor.send(
            self.path, urlencode(self.values), {"Content-Type": "application/x-www-form-urlencoded"}
        )


class Kiln:
    def __init__(self, stack):
        made = stack.ask("new_kiln")
        self.stack, self.slug, self.token = stack, made["slug"], made["token"]
        self.staff, self.manager, self.admin = (Visitor(stack, session) for session in made["sessions"].values())
        self.path = f"/facilities/{self.slug}/"

    def ask(self, name, *arguments):
        return self.stack.ask(name, self.slug, *arguments)

    def upload_log(self):
        """Always under the same key, as a program that tries again would."""
        part = 'Content-Disposition: form-data; name="file"; filename="march.csv"'
        headers = {"Content-Type": "multipart/form-data; boundary=edge", "Idempotency-Key": f"march-{self.slug}"}
        headers["Authorization"] = f"Token {self.token}"
        body = f"--edge\r\n{part}\r\n\r\n{MARCH_LOG}\r\n--edge--\r\n"
        return Visitor(self.stack).send(f"/api/v1{self.path}uploads/", body, headers)

    def clay_form(self, amount=MARCH_CLAY, by=None):
        form = (by or self.staff).form_at(f"{self.path}quantities/?month=2025-03")
        (name,) = (name for name in form.values if name.startswith("amount-"))
        return form.fill(**{name: amount})

    def inspection_form(self, notes):
        return self.staff.form_at(f"{self.path}inspections/").fill(equipment="OX", outcome="pass", notes=notes)

    def signing_form(self):
        form = self.manager.form_at(f"{self.path}reports/{self.ask('approved_report')}/certify/")
        return form.fill(agreed="on", submit="on", title="Plant manager", **self.stack.ask("signers_proof"))

    def enter_march(self, clay=MARCH_CLAY):
        assert self.upload_log().status == 202
        assert self.clay_form(clay).submit().status == 302

    def outcome(self):
        self.stack.ask("settle")
        return {"records": self.ask("records"), **self.ask("findings")}

    def assert_as_after_a_clean_run(self, clay=MARCH_CLAY, *, signed=False):
        """Each record is there once, the findings are those of a facility that met no fault, and `verify` passes."""
        assert self.outcome() == clean_run(self.stack, clay, signed)
        status, said = self.stack.ask("verify")
        assert status == 0, said


def clean_run(stack, clay=MARCH_CLAY, signed=False):
    if (clay, signed) not in stack.clean_runs:
        kiln = Kiln(stack)
        kiln.enter_march(clay)
        if signed:
            stack.ask("settle")
            assert kiln.signing_form().submit().status == 302
        outcome = stack.clean_runs[clay, signed] = kiln.outcome()
        assert {"limit", "range"} <= {deviation["kind"] for deviation in outcome["deviations"]}
        assert (outcome["records"]["Quantity"], outcome["records"]["receipts"]) == (3, signed)
    return stack.clean_runs[clay, signed]
