"""Steps that the tests of signing in share."""

import re
from email import message_from_bytes, policy

from django.conf import settings
from django.contrib.auth import get_user

from compliance.accounts import second_factor
from compliance.accounts.models import Organization
from compliance.accounts.services import body_named, give_role
from compliance.ledger.models import AuditEntry
from compliance.notifications import outbox
from tests.world import FILES, PASSWORD, SECRET, SETUP, Visitor, load

LOGIN, CODE = "/accounts/login/", "/accounts/login/code/"


def sign_in(who, password=PASSWORD, client=None, **more):
    client = client or Visitor(**more)
    client.answer = client.post(LOGIN, {"login": getattr(who, "email", who), "password": password})
    return client


def is_in(client):
    return get_user(client).is_authenticated


def enroll(who):
    """Returns the recovery codes."""
    code = second_factor.code_at(SECRET, second_factor.current_step() - 1)
    return second_factor.enroll(who, SECRET, password=PASSWORD, code=code)


def with_code(who):
    client = sign_in(who)
    assert client.post(CODE, {"code": second_factor.next_code(who)}).status_code == 302
    return client


def elsewhere(who):
    """Makes them a consultant. Returns the other organization's facility."""
    give_role(who, other := body_named(Organization, "other"), "manager")
    return load(FILES, other)


def with_a_deadline(organization):
    """A facility that shows in a calendar feed."""
    return load(FILES | {"facility.yaml": SETUP + "tasks: [{id: Send it, due: 2025-05-10}]\n"}, organization)


def reset_links():
    outbox.deliver()
    mails = (message_from_bytes(file.read_bytes(), policy=policy.default) for file in settings.MAIL_FOLDER.glob("*"))
    return re.findall(r"/accounts/password/reset/\w+/", "".join(mail.get_body().get_content() for mail in mails))


def actions(prefix):
    entries = AuditEntry._base_manager.filter(action__startswith=prefix).order_by("at")
    return list(entries.values_list("action", flat=True))
