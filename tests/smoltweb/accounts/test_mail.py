"""Invitations and reset links, through a real mail server on loopback."""

import email
import email.policy
import re
import socket
import threading
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.db.models import F
from django.test import Client

from smoltweb.accounts import resetting
from smoltweb.accounts.models import Invitation, SentMail
from tests.conftest import PASSWORD
from tests.processes import PATIENCE

SITE = "https://smolt.example.org"
ADDRESS = "crew@example.org"
NEW = {"new_password1": "alder gravel riffle", "new_password2": "alder gravel riffle"}


class Postbox(list):
    """The messages that a mail server has accepted."""

    def __init__(self):
        self.answer = "250 OK"
        self.open = threading.Event()
        self.open.set()

    async def handle_DATA(self, server, session, envelope):
        self.open.wait(PATIENCE)
        if self.answer.startswith("250"):
            self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            self.recipients = envelope.rcpt_tos
        return self.answer

    def paths(self):
        return re.findall(rf"{SITE}(/\S+)", self[-1].get_content())


@pytest.fixture
def unused_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def postbox(settings, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Postbox()
    server = Controller(box, "127.0.0.1", port, server_hostname="localhost", ready_timeout=PATIENCE)
    server.start()
    # Django would ask DNS for this machine's name.
    monkeypatch.setattr("django.core.mail.utils.DNS_NAME._fqdn", "localhost", raising=False)
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", port, PATIENCE
    settings.SENDS_MAIL, settings.PUBLIC_URL = True, SITE
    settings.DEFAULT_FROM_EMAIL = "Smoltweb <smolt@example.org>"
    yield box
    box.open.set()
    resetting.wait_until_idle()
    server.stop()


@pytest.fixture
def invite(client, program_admin):
    client.force_login(program_admin)

    def post(address="new@example.org"):
        form = {"invitee": "Night crew", "role": "crew", "email": address}
        return client.post("/p/test-river/setup/members/invitations/new/", form).text

    return post


@pytest.fixture
def forget(transactional_db, client, crew):
    User.objects.filter(pk=crew.pk).update(email=ADDRESS)

    def post(address=ADDRESS, **headers):
        page = client.post("/reset/", {"email": address}, headers=headers)
        resetting.wait_until_idle()
        return page

    return post


def let_pass(**time):
    SentMail.objects.update(sent_at=F("sent_at") - timedelta(**time))


def test_a_mailed_invitation_makes_an_account_with_that_address(postbox, invite):
    page = invite()
    (path,) = postbox.paths()
    assert "mailed to new@example.org" in page
    assert SITE + path in page
    assert (postbox.recipients, postbox[0]["From"]) == (["new@example.org"], "Smoltweb <smolt@example.org>")
    newcomer = Client()
    address = newcomer.get(path).context["form"]["email"].value()
    newcomer.post(path, {"username": "night", "email": address, "password1": PASSWORD, "password2": PASSWORD})
    user = User.objects.get(username="night")
    assert (user.email, user.memberships.get().role) == ("new@example.org", "crew")


def test_a_programs_name_stays_text_in_the_mail(postbox, invite, program):
    program.name = "Stó:lō <b>&\nBcc: other@example.org"
    program.save()
    invite()
    assert postbox[0]["Subject"].strip() == "Join Stó:lō <b>& Bcc: other@example.org on Smoltweb"
    assert (postbox.recipients, postbox[0].get_content_type()) == (["new@example.org"], "text/plain")


@pytest.mark.parametrize("why", ["could not be reached", "refused the message"])
def test_when_mail_fails_the_invitation_is_kept_and_its_link_shown(
    postbox, invite, settings, unused_port, why
):
    if "reached" in why:
        settings.EMAIL_PORT = unused_port
    postbox.answer = "554 No"
    page = invite()
    assert f"not mailed to new@example.org: the mail server {why}" in page
    assert "Join Test River" in Client().get(re.search(r"/join/[\w-]+/", page)[0]).text
    assert not SentMail.objects.exists()


def test_an_invitation_with_no_address_or_a_bad_one_sends_nothing(postbox, invite):
    assert f"{SITE}/join/" in invite("")
    assert "Enter a valid email address" in invite("one@example.org, two@example.org")
    assert (postbox, Invitation.objects.count()) == ([], 1)


def test_invitations_cannot_fill_a_mailbox(postbox, invite):
    pages = [invite(f"New+{n}@example.org") for n in range(6)]
    assert len(postbox) == 5
    assert "has had 5 such messages" in pages[-1]
    assert f"{SITE}/join/" in pages[-1]


def test_with_no_mail_server_links_are_handed_over(invite, client, mailoutbox):
    page = invite()
    assert "http://testserver/join/" in page
    assert 'name="email"' not in page
    assert "sends no mail" in client.post("/reset/", {"email": ADDRESS}).text
    assert mailoutbox == []


def test_a_forgotten_password_is_reset_by_mail(postbox, forget, client, crew):
    assert 'href="/reset/"' in client.get("/login/").text
    forget("CREW@example.org", Host="localhost")
    assert postbox.recipients == [ADDRESS]
    (path,) = postbox.paths()
    client.post(client.get(path).url, NEW)
    assert get_user(client) == crew
    assert get_user(client).check_password(NEW["new_password1"])
    assert "no longer works" in Client().get(path).text


def test_the_answer_does_not_say_whether_an_address_has_an_account(postbox, forget, manager):
    User.objects.filter(pk=manager.pk).update(email="off@example.org", is_active=False)
    addresses = [ADDRESS, ADDRESS, "off@example.org", "nobody@example.org"]
    assert len({forget(address).text.replace(address, "") for address in addresses}) == 1
    assert [message["To"] for message in postbox] == [ADDRESS]


def test_the_answer_does_not_wait_for_the_mail_server(postbox, forget, client):
    postbox.open.clear()
    assert "Check your mail" in client.post("/reset/", {"email": ADDRESS}).text
    assert postbox == []
    postbox.open.set()
    resetting.wait_until_idle()
    assert len(postbox) == 1


def test_asking_again_and_again_cannot_fill_a_mailbox(postbox, forget):
    counts = []
    for minutes in (9, 2, 11, 11, 11, 11, 24 * 60, 0):
        forget()
        counts.append(len(postbox))
        let_pass(minutes=minutes)
    assert counts == [1, 1, 2, 3, 4, 5, 5, 6]


def test_a_reset_that_could_not_be_mailed_is_logged_and_can_be_asked_for_again(postbox, forget, caplog):
    postbox.answer = "451 Later"
    forget()
    assert f"Mail to {ADDRESS} was not sent" in caplog.text
    assert "/reset/" not in caplog.text
    postbox.answer = "250 OK"
    forget()
    assert len(postbox) == 1


def test_accounts_that_share_an_address_get_one_message(postbox, forget, manager):
    User.objects.filter(pk=manager.pk).update(email=ADDRESS)
    forget()
    users = [Client().get(path, follow=True).context["form"].user.username for path in postbox.paths()]
    assert (len(postbox), users) == (1, ["crew", "manager"])


@pytest.mark.parametrize(("answer", "said"), [("250 OK", "has been mailed"), ("554 No", "was not mailed")])
def test_an_admins_reset_link_is_mailed_and_always_shown(postbox, client, server_admin, crew, answer, said):
    User.objects.filter(pk=crew.pk).update(email=ADDRESS)
    postbox.answer = answer
    client.force_login(server_admin)
    page = client.post(f"/people/{crew.pk}/reset-link/").text
    path = re.search(rf"{SITE}(/reset/[\w/-]+)", page)[1]
    assert f"{said} to {ADDRESS}" in page
    assert [path in message.get_content() for message in postbox] == ([True] if answer == "250 OK" else [])
    assert "Choose a new password" in Client().get(path, follow=True).text


def test_changing_an_address_takes_the_password_and_ends_links_sent_to_the_old_one(client, crew):
    client.force_login(crew)
    crew.refresh_from_db()
    path = resetting.link_path(crew)
    assert "not your password" in client.post("/account/email/", {"email": ADDRESS, "password": "no"}).text
    assert (get_user(client).email, Client().get(path).status_code) == ("", 302)
    client.post("/account/email/", {"email": ADDRESS, "password": PASSWORD})
    assert get_user(client).email == ADDRESS
    assert "no longer works" in Client().get(path).text


def test_a_reset_ends_a_lock_out_at_every_address(client, settings, db):
    settings.AXES_FAILURE_LIMIT = 2
    user = User.objects.create_user("Night", password=PASSWORD)
    camp = Client(REMOTE_ADDR="192.0.2.1")
    for password in ("wrong", "wrong", PASSWORD):
        page = camp.post("/login/", {"username": "Night", "password": password})
    assert page.status_code == 429
    client.post(client.get(resetting.link_path(user)).url, NEW)
    camp.post("/login/", {"username": "Night", "password": NEW["new_password1"]})
    assert get_user(camp) == user
