"""Every form and link of one tenant, sent with another tenant's ids in place of its own."""

import re
from html.parser import HTMLParser
from urllib.parse import urljoin

from django.apps import apps
from django.db import transaction
from django_scopes import scopes_disabled

from compliance.accounts.models import Agency, User
from tests.portal.route_table import FORM_PAGES, ROWS, body_of, staged
from tests.world import WITH_ODOR, World, signed_in

ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|example-kiln-[0-9a-f]{8}")
TYPED = {"date": "2025-04-15", "datetime-local": "2025-04-15T08:00", "email": "new@example.com"}
MODELS = [model for model in apps.get_models() if model.__module__.startswith("compliance.")]


class Forms(HTMLParser):
    """Each form as (method, action, fields), filled in plausibly, once for each of its buttons."""

    def __init__(self, html):
        super().__init__()
        self.found, self.fields, self.select = [], None, ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "form":
            self.form, self.fields, self.buttons = given, {}, []
        elif self.fields is None:
            return
        elif tag == "select":
            self.select = name
        elif tag == "datalist":
            self.select = ""
        elif tag == "option" and self.select and value and not ID.search(self.fields.get(self.select, "")):
            self.fields[self.select] = value if ID.search(value) else self.fields.get(self.select, value)
        elif tag == "button":
            self.buttons.append((given.get("formaction"), {name: value} if name else {}))
        elif tag in ("input", "textarea") and name and given.get("type") != "file":
            usual = "on" if given.get("type") == "checkbox" else TYPED.get(given.get("type"), "1")
            self.fields.setdefault(name, value or ("" if given.get("type") == "hidden" else usual))

    def handle_endtag(self, tag):
        if tag == "form":
            for action, button in self.buttons or [(None, {})]:
                self.found.append(
                    (self.form.get("method", "get"), action or self.form.get("action", ""), self.fields | button)
                )
            self.fields = None


def all_rows():
    with scopes_disabled():
        return {str(row["id"]): (model, repr(row)) for model in MODELS for row in model._base_manager.values()}


def test_another_tenants_ids_show_nothing_and_change_nothing(db, now):
    ours = World()
    scene = staged(ours)
    known = all_rows()
    theirs = World("secret-")
    staged(theirs, {name: text.replace("Example Kiln", "Secret Kiln") for name, text in WITH_ODOR.items()})
    before = all_rows()
    foreign = {id: model for id, (model, _) in before.items() if id not in known and model is not Agency}
    there = (str(theirs.facility.id), str(theirs.organization.id))
    twins = {model: id for id, model in foreign.items() if any(place in before[id][1] for place in there)}
    twins |= {User: str(theirs.manager.id), type(theirs.facility): there[0], type(theirs.organization): there[1]}

    def forged(text):
        def twin(found):
            return theirs.facility.slug if "kiln" in found[0] else twins.get(known.get(found[0], [None])[0], found[0])

        return ID.sub(twin, text)

    def check(response, what):
        assert response.status_code < 500, what
        shown = body_of(response).replace(theirs.facility.slug.encode(), b"")
        assert not re.search(rb"(?i)secret[- ](kiln|manager|staff|admin)", shown), what

    tried = set()
    for who, client in ((name, signed_in(getattr(ours, name))) for name in ("admin", "regulator")):
        pages = (
            row
            for row in (*ROWS, *FORM_PAGES)
            if row.method == "GET" and row.status(who) == 200 and "api." not in row.name
        )
        for row in pages:
            if "html" not in (page := client.get(url := row.url(scene)))["Content-Type"]:
                continue
            for method, action, fields in Forms(page.text).found:
                sent, target = {name: forged(value) for name, value in fields.items()}, urljoin(url, action)
                if sent == fields:
                    continue
                tried |= {name for name in fields if sent[name] != fields[name]}
                with transaction.atomic():
                    check(getattr(client, method)(target, sent), f"{row} {sent}")
                    if method == "post":
                        changed = {
                            id: text for id, (_, text) in all_rows().items() if before.get(id, (0, 0))[1] != text
                        }
                        assert not [text for text in changed.values() if set(ID.findall(text)) & set(foreign)], str(row)
                    transaction.set_rollback(True)
            for link in {
                link for link in re.findall(r'href="([^"]*\?[^"]*)"', page.text) if ID.search(link.partition("?")[2])
            }:
                path, _, query = link.replace("&amp;", "&").partition("?")
                tried |= set(re.findall(rf"(\w+)=(?:{ID.pattern})", query))
                check(client.get(urljoin(url, f"{path}?{forged(query)}")), link)
            if 'type="search"' in page.text or 'name="q"' in page.text:
                check(client.get(url, {"q": "Secret"}), f"{row}, searched")
    assert tried >= {"owner", "chosen", "facility", "assignee", "supersedes", "copy"}, tried
