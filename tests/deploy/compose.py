"""Run the commands of docker-compose.yml and the Dockerfile as local processes, in place of Docker.

A volume becomes a folder, and a container's address becomes a free port on loopback. Nothing else is changed.
"""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import yaml

from tests.processes import PATIENCE, ROOT


def read(dotenv=None):
    """The compose file, with its variables filled in from a .env file's values."""
    dotenv = dotenv or {}

    def filled(value):
        if isinstance(value, dict):
            return {key: dotenv.get(key) if one is None else filled(one) for key, one in value.items()}
        if isinstance(value, list):
            return [filled(one) for one in value]
        if isinstance(value, str):
            value = re.sub(r"\$\{(\w+):-([^}]*)\}", lambda found: dotenv.get(found[1]) or found[2], value)
            assert "$" not in value
        return value

    return filled(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))


def image(instruction):
    """The arguments of each such instruction in the Dockerfile's last stage."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").rpartition("\nFROM ")[2]
    return re.findall(rf"^{instruction} (.*)", stage, re.MULTILINE)


def reserve_port(running):
    """A port that Linux gives to nobody else, and on which a server that names it can still listen."""
    held = running.enter_context(socket.socket())
    held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    held.bind(("127.0.0.1", 0))
    return held.getsockname()[1]


def eventually(answer, explain=str):
    deadline = time.monotonic() + PATIENCE
    while not (found := answer()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)
    return found


class Container:
    """One container of a service. `moved` maps more of what it names to where that is here."""

    def __init__(self, service, folder, moved=None):
        self.service, self.folder, self.process = service, folder, None
        self.moved = {}
        environment = {}
        if "build" in service:
            environment = dict(word.split("=") for line in image("ENV") for word in shlex.split(line))
            *_, source, target = image("COPY")[-1].split()
            self.moved[target] = ROOT / source
        for volume in service.get("volumes", []):
            source, target = volume.split(":")[:2]
            self.moved[target] = folder / source
            if not source.startswith("."):
                self.moved[target].mkdir(exist_ok=True)
        self.moved |= moved or {}
        environment |= service.get("environment", {})
        self.environment = {
            name: self._here(value) for name, value in environment.items() if value is not None
        }
        self.environment |= {
            "HOME": str(folder),
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        }

    def _here(self, word):
        for there, here in self.moved.items():
            word = re.sub(
                rf"(?<![\w/]){re.escape(there)}\b" if there[0] == "/" else re.escape(there), str(here), word
            )
        return word

    @property
    def command(self):
        return self.service.get("command") or json.loads(image("CMD")[0])

    def execute(self, *words):
        command = [self._here(word) for word in words]
        return subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE
        )

    def start(self, running, *more):
        """Start it, until the ExitStack closes."""
        command = [*map(self._here, self.command), *more]
        self._log = self.folder / f"{id(self)}.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, env=self.environment, cwd=self.folder, stdout=log, stderr=log, start_new_session=True
            )
        running.callback(self._kill)
        return self

    def _kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def logs(self):
        return self._log.read_text()

    def is_healthy(self):
        kind, *words = self.service["healthcheck"]["test"]
        assert kind == "CMD"
        return self.execute(*words).returncode == 0

    def wait_for(self, answer):
        def while_running():
            assert self.process.poll() is None, self.logs()
            return answer()

        return eventually(while_running, self.logs)

    def wait_until_healthy(self, after_saying=""):
        # Asking costs a process, so it waits for the log first.
        self.wait_for(lambda: after_saying in self.logs())
        self.wait_for(self.is_healthy)
