"""Run the real command, as a user would, on a data folder of the test's own."""

import os
import re
import subprocess
import sys
import threading
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

ROOT = Path(__file__).resolve().parent.parent
DEMO = ROOT / "smoltweb" / "demo"
TABLES = DEMO / "tables"
COMMAND = (sys.executable, "-m", "smoltweb")
PATIENCE = 300  # seconds; only so that a hang fails


def environment(data, **more):
    ours = ("SMOLTWEB_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"SMOLTWEB_DATA": str(data), "PYTHONIOENCODING": "utf-8"} | more


def run(*words, data, cwd=None, **more):
    command = [*COMMAND, *map(str, words)]
    env = environment(data, **more)
    return subprocess.run(command, env=env, cwd=cwd, capture_output=True, encoding="utf-8", timeout=PATIENCE)


@dataclass
class Server:
    process: subprocess.Popen
    welcome: str

    def __post_init__(self):
        self.address = re.search(r"running at (\S+)/", self.welcome)[1]
        self.logins = dict(re.findall(r"(\w+) +password: (\S+)", self.welcome))
        handlers = (urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
        self._browser = urllib.request.build_opener(*handlers)

    def get(self, path, form=None, **headers):
        request = urllib.request.Request(self.address + path, form and urlencode(form).encode(), headers)
        with self._browser.open(request, timeout=PATIENCE) as response:
            return response.read().decode()

    def sign_in(self, username):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.get("/login/"))[1]
        form = {"username": username, "password": self.logins[username], "csrfmiddlewaretoken": token}
        return self.get("/login/", form)


@contextmanager
def serving(*words, data, command=COMMAND, cwd=None, **more):
    with subprocess.Popen(
        [*command, "serve", "--port", "0", *words],
        env=environment(data, **more),
        cwd=cwd,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        watchdog = threading.Timer(PATIENCE, process.kill)
        watchdog.start()
        try:
            welcome = ""
            while "Ctrl-C" not in welcome:
                line = process.stdout.readline()
                assert line, f"The server stopped after saying: {welcome}"
                welcome += line
            yield Server(process, welcome)
        finally:
            process.terminate()
            process.wait()
            watchdog.cancel()
