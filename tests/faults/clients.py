"""One person, over HTTP: with a token at the API, and with a session at the pages and the phone's routes."""

import json
import re
import urllib.error
import urllib.request
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit
from uuid import uuid4

from tests.processes import PATIENCE

# Django asks only that the cookie and the header agree.
_CSRF = "c" * 32


@dataclass
class Answer:
    status: int
    text: str
    path: str

    @property
    def json(self):
        return json.loads(self.text)


class Person:
    def __init__(self, address, token, session):
        self._address = address
        self._bearer = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._session = {"Cookie": f"sessionid={session}; csrftoken={_CSRF}", "X-CSRFToken": _CSRF}
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        self._owner = None

    def _ask(self, method, path, body, headers):
        request = urllib.request.Request(self._address + path, body, headers, method=method)
        try:
            response = self._opener.open(request, timeout=PATIENCE)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return Answer(response.status, response.read().decode(), urlsplit(response.url).path)

    def api(self, method, path, /, **body):
        return self._ask(method, f"/api/v1/{path}", json.dumps(body).encode() if body else None, self._bearer)

    def listed(self, collection):
        page = self.api("GET", f"{collection}/?page_size=1000").json
        assert page["next"] is None
        return page["results"]

    def page(self, path, **form):
        body = urlencode(form).encode() if form else None
        return self._ask("POST" if form else "GET", path, body, self._session)

    def sync(self, entry, version=None):
        """Send one check as a phone does."""
        self._owner = self._owner or self.page("/field/session/").json["user"]
        record = {"id": entry["id"], "program": "river", "kind": "set", "entry": entry, "version": version}
        body = json.dumps({"owner": self._owner, "records": [record]}).encode()
        return self._ask("POST", "/field/sync/", body, self._session | {"Content-Type": "application/json"})

    def upload(self, catch):
        """The path of the upload's page."""
        edge = uuid4().hex
        part = f"--{edge}\r\nContent-Disposition: form-data; name="
        body = f'{part}"timezone"\r\n\r\nUTC\r\n{part}"files"; filename="catch.csv"\r\n\r\n{catch}\r\n--{edge}--\r\n'
        headers = self._session | {"Content-Type": f"multipart/form-data; boundary={edge}"}
        answer = self._ask("POST", "/p/river/imports/", body.encode(), headers)
        assert answer.status == 200, answer.text
        return answer.path

    def consent_to(self, upload):
        """What confirming must quote, once the preview is there."""
        found = re.search(r'name="consent" value="([^"]+)"', self.page(upload).text)
        return found and found[1]
