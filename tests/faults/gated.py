"""The `smoltweb` command, with jobs that a test can hold or make deadly, and a cast on its first start.

A job that finds a file named KIND-working, KIND-worked or KIND-storing in the folder GATES takes it, and stays
at that stage until the test removes it. One that finds KIND-deadly kills its process.
"""

import ctypes
import json
import os
import signal
import sys
import time
from pathlib import Path

from smoltweb import cli, store

GATES = Path(os.environ["GATES"])
PEOPLE = 20
REAL_WORK = {}
THREADS_WHEN_NUMPY_LOADED = []


def _pass_gate(job, stage):
    held = GATES / f"held-{job.pk}"
    try:
        (GATES / f"{job.kind}-{stage}").rename(held)
    except FileNotFoundError:
        return
    seize = held.read_text() == "seize"
    (GATES / "draft").write_text(str(os.getpid()))
    (GATES / "draft").replace(GATES / f"pid-{job.pk}")
    while held.exists():
        # PyDLL keeps Python's lock, as a call into a library might, so not even the heartbeat runs.
        ctypes.PyDLL(None).sleep(600) if seize else time.sleep(0.05)


def work(job, progress):
    if (GATES / f"{job.kind}-deadly").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    (GATES / f"threads-{job.pk}").write_text("".join(THREADS_WHEN_NUMPY_LOADED))
    _pass_gate(job, "working")
    real_store = REAL_WORK[job.kind](job, progress)
    _pass_gate(job, "worked")

    def store_and_wait():
        real_store()
        _pass_gate(job, "storing")  # all is written, and nothing committed

    return store_and_wait


def _make_cast():
    from django.contrib.auth.models import User
    from django.test import Client

    from fieldlog.models import Membership, Program, Site
    from smoltweb.accounts import tokens

    program = Program.objects.create(slug="river", name="River")
    site = Site.objects.create(program=program, name="Bridge", timezone="UTC")
    trap = site.traps.create(program=program, name="Left bank", gear="screw")
    season = program.seasons.create(name="2024", start="2024-03-01", end="2024-07-31")
    people = []
    for number in range(PEOPLE):
        user = User.objects.create(username=f"person-{number}", is_superuser=number == 0)
        Membership.objects.create(program=program, user=user, role="biologist")
        browser = Client()
        browser.force_login(user)
        people.append({"token": tokens.issue(user, "tests"), "session": browser.session.session_key})
    (GATES / "cast.json").write_text(json.dumps({"trap": trap.pk, "season": season.pk, "people": people}))


def _note_numpy(event, arguments):
    if event == "import" and arguments[0].startswith("numpy") and not THREADS_WHEN_NUMPY_LOADED:
        THREADS_WHEN_NUMPY_LOADED.append(os.environ.get("OPENBLAS_NUM_THREADS", "unlimited"))


if __name__ == "__main__":
    if sys.argv[1] == "worker":
        sys.addaudithook(_note_numpy)
    store.start_django()
    if not (GATES / "cast.json").exists():
        cli.main(["migrate", "--verbosity=0", "--skip-checks"])
        _make_cast()

    from django.utils.module_loading import import_string

    from smoltweb.jobs import running

    for kind, name in running.WORK.items():
        REAL_WORK[kind] = lambda job, progress, name=name: import_string(name)(job, progress)
        running.WORK[kind] = "__main__.work"
    cli.main()
