"""The outbox, against a real SMTP server on loopback."""

import ssl
from contextlib import contextmanager
from email import message_from_bytes, policy
from unittest.mock import Mock

import pytest
from aiosmtpd.controller import Controller
from django.core.mail.backends.smtp import EmailBackend

from calculations import InputError
from compliance import pipeline
from compliance.accounts.models import Facility
from compliance.notifications.models import Mail
from compliance.notifications.outbox import post
from portal.addresses import mail_server
from tests.running import free_port
from tests.world import signed_in


class Mailbox:
    def __init__(self):
        self.port, self.received, self.answers = free_port(), [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.answers.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append((envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default)))
        return "250 OK"

    @contextmanager
    def open(self):
        server = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost", ready_timeout=60)
        server.start()
        try:
            yield
        finally:
            server.stop()


@pytest.fixture
def mailbox(settings):
    box = Mailbox()
    settings.MAIL_SERVER = mail_server(f"smtp://127.0.0.1:{box.port}")
    return box


def test_mail_arrives_once_with_a_link_to_the_deviation(world, mailbox, now):
    with mailbox.open():
        for _ in range(2):
            pipeline.send_mail()
            now.shift(7200)
            world.tick()
    ((recipients, mail),) = mailbox.received
    assert (recipients, mail["Subject"]) == (
        ["manager@example.com"],
        "Example Kiln: Possible deviation: Missing readings from TT-1",
    )
    link = next(line for line in mail.get_body(["plain"]).get_content().split() if "/notifications/" in line)
    assert signed_in(world.manager).get(link).url == world.url("deviation", world.deviations()[0].id)


def test_with_the_server_down_mail_arrives_later_and_the_page_says_why(world, mailbox, now):
    post(world.staff, "Second", "Text")
    for _ in range(12):
        pipeline.send_mail()
        now.shift(3601)
    assert "Mail to you has not gone out" in signed_in(world.manager).get("/notifications/").text
    with mailbox.open():
        pipeline.send_mail()
    assert sorted(to for (to,), _ in mailbox.received) == ["manager@example.com", "staff@example.com"]
    assert "has not gone out" not in signed_in(world.manager).get("/notifications/").text


@pytest.mark.parametrize("mark", ["\r\n", "\n", "\x85", "\u2028"])
def test_a_line_break_in_a_facilitys_name_adds_no_header(world, mailbox, mark):
    Facility.objects.update(name=f"Kiln <b>{mark}Bcc: thief@example.org{mark}{mark}X-More: 1")
    with mailbox.open():
        pipeline.send_mail()
    ((recipients, mail),) = mailbox.received
    assert (recipients, mail["Bcc"], mail["X-More"]) == (["manager@example.com"], None, None)
    assert mail["Subject"].startswith("Kiln <b> Bcc: thief@example.org X-More: 1: Possible")
    assert "Kiln &lt;b&gt;" in mail.get_body(["html"]).get_content()


def test_a_refused_address_holds_up_no_other_and_only_a_passing_refusal_is_retried(world, mailbox, now):
    mailbox.answers = {"staff@example.com": "550 No such user", "admin@example.com": "451 Try later"}
    for person in (world.staff, world.admin):
        post(person, "Subject", "Text")
    with mailbox.open():
        pipeline.send_mail()
        mailbox.answers.clear()
        now.shift(60)
        pipeline.send_mail()
    assert [to for (to,), _ in mailbox.received] == ["manager@example.com", "admin@example.com"]
    assert "No such user" in Mail.objects.get(sent_at=None).error


def test_without_a_server_mail_is_written_to_files_and_the_page_says_so(world, settings, tmp_path):
    settings.MAIL_FOLDER = tmp_path / "mail"
    pipeline.send_mail()
    (file,) = settings.MAIL_FOLDER.iterdir()
    assert message_from_bytes(file.read_bytes())["To"] == "manager@example.com"
    assert "No mail server is set" in signed_in(world.manager).get("/notifications/").text


def test_the_mail_servers_address():
    server = mail_server("smtp+tls://pat%40example.com:p%2Fw@mail.example.com")
    assert (server["port"], server["username"], server["password"], server["use_tls"]) == (
        587,
        "pat@example.com",
        "p/w",
        True,
    )
    for wrong in ("mail.example.com", "smtp://", "smtp://host:port"):
        with pytest.raises(InputError, match="EMAIL_URL"):
            mail_server(wrong)


@pytest.mark.parametrize(
    "fault",
    [ssl.SSLCertVerificationError("certificate has expired"), UnicodeEncodeError("ascii", "pä", 1, 2, "a password")],
    ids=["certificate", "password"],
)
def test_mail_outlasts_a_fault_in_the_connection(world, mailbox, now, monkeypatch, fault):
    with monkeypatch.context() as patch:
        patch.setattr(EmailBackend, "open", Mock(side_effect=fault))
        pipeline.send_mail()
    now.shift(11)
    with mailbox.open():
        pipeline.send_mail()
    assert len(mailbox.received) == 1
