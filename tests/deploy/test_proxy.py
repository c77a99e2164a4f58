import http.client
import io
import runpy
from contextlib import closing

import pytest

from smoltweb import proxy, wsgi
from smoltweb.settings import parsing, serving
from tests import processes


def seen(trusted, peer, forwarded_for, scheme="https"):
    environ = {"REMOTE_ADDR": peer, "wsgi.url_scheme": "http"}
    environ |= {"HTTP_X_FORWARDED_FOR": forwarded_for, "HTTP_X_FORWARDED_PROTO": scheme}
    proxy.behind(parsing.networks(trusted), lambda *_: [])(environ, None)
    assert not any(name.startswith("HTTP_X_FORWARDED") for name in environ)
    return environ["REMOTE_ADDR"], environ["wsgi.url_scheme"]


@pytest.mark.parametrize(
    ("peer", "header", "client"),
    [
        ("10.0.0.5", "192.0.2.1", "192.0.2.1"),
        ("10.0.0.5", "198.51.100.9, 192.0.2.1", "192.0.2.1"),
        # A phone on the proxy's own network is a client, and not one more proxy to look behind.
        ("10.0.0.5", "198.51.100.9, 10.0.0.77", "10.0.0.77"),
        ("10.0.0.5", "192.0.2.1:5000", "192.0.2.1"),
        ("::1", "[2001:db8::1]:5000", "2001:db8::1"),
        ("::ffff:10.0.0.5", "2001:DB8::1", "2001:db8::1"),
        ("10.0.0.5", "unknown", "10.0.0.5"),
        ("10.0.0.5", "", "10.0.0.5"),
    ],
)
def test_the_client_is_whoever_the_proxy_saw(peer, header, client):
    assert seen("10.0.0.0/8, ::1", peer, header) == (client, "https")


@pytest.mark.parametrize("trusted", ["", "10.0.0.0/8"])
def test_nobody_else_can_name_an_address_or_claim_https(trusted):
    assert seen(trusted, "127.0.0.1", "192.0.2.1") == ("127.0.0.1", "http")


def test_a_body_of_unknown_length_is_refused_rather_than_read_as_empty():
    statuses = []
    environ = {"REQUEST_METHOD": "POST", "HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": io.BytesIO(b"{}")}
    (body,) = wsgi.application(environ, lambda status, _: statuses.append(status))
    assert (statuses, b"Content-Length" in body) == (["411 Length Required"], True)


@pytest.mark.parametrize(
    ("typed", "origin"),
    [
        ("https://Smolt.Example.org:443/", "https://smolt.example.org"),
        ("https://192.168.1.10:8443", "https://192.168.1.10:8443"),
        ("http://[::1]:80", "http://[::1]"),
    ],
)
def test_the_public_address_is_written_as_a_browser_writes_it(typed, origin):
    assert parsing.public_url(typed) == origin


@pytest.mark.parametrize(
    ("read", "typed", "setting"),
    [
        (parsing.public_url, "smolt.example.org", "SMOLTWEB_URL"),
        (parsing.public_url, "https://example.org/smolt", "SMOLTWEB_URL"),
        (parsing.public_url, "https://*", "SMOLTWEB_URL"),
        (parsing.public_url, "https://https://example.org:443", "SMOLTWEB_URL"),
        (parsing.networks, "proxy", "SMOLTWEB_PROXY"),
        (parsing.mail_server, "smtps://me:secret@example.org", "SMOLTWEB_EMAIL_URL"),
        (parsing.mail_server, "smtp://me:secret/1@example.org", "SMOLTWEB_EMAIL_URL"),
        (parsing.sender, "", "SMOLTWEB_EMAIL_FROM"),
        (parsing.sender, "Smoltweb", "SMOLTWEB_EMAIL_FROM"),
    ],
)
def test_a_bad_setting_is_named_and_its_password_is_not(read, typed, setting):
    with pytest.raises(ValueError, match=f"^{setting} must") as refusal:
        read(typed)
    assert "secret" not in str(refusal.value)


def test_a_mail_servers_url_gives_its_port_password_and_encryption():
    read = parsing.mail_server
    assert read("smtp+tls://me%40x.org:a+b%2F@mail.test") == (
        "mail.test",
        587,
        "me@x.org",
        "a+b/",
        True,
        False,
    )
    assert read("smtp+ssl://mail.test") == ("mail.test", 465, "", "", False, True)
    assert read("smtp://mail.test:2525") == ("mail.test", 2525, "", "", False, False)


def test_mail_without_a_public_address_is_refused(monkeypatch):
    monkeypatch.setenv("SMOLTWEB_EMAIL_URL", "smtp://127.0.0.1")
    monkeypatch.setenv("SMOLTWEB_EMAIL_FROM", "smolt@example.org")
    monkeypatch.setenv("SMOLTWEB_URL", "")
    with pytest.raises(ValueError, match="SMOLTWEB_EMAIL_URL needs SMOLTWEB_URL"):
        runpy.run_path(serving.__file__)


def test_serve_stands_behind_an_https_proxy_on_the_same_machine(tmp_path):
    with processes.serving(data=tmp_path, SMOLTWEB_URL="https://smolt.example.org") as server:
        assert "https://smolt.example.org/first-admin/" in server.welcome
        connection = http.client.HTTPConnection(
            server.address.removeprefix("http://"), timeout=processes.PATIENCE
        )

        def get(path, **headers):
            connection.request("GET", path, headers={"Host": "smolt.example.org", **headers})
            answer = connection.getresponse()
            answer.read()
            return answer

        with closing(connection):
            assert get("/healthz").status == 200
            assert get("/login/").headers["Location"] == "https://smolt.example.org/login/"
            page = get("/login/", **{"X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.1"})
            assert (page.status, "; Secure" in page.headers["Set-Cookie"]) == (200, True)
