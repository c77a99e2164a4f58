"""A running Smoltweb, seen as its users see it and as its database holds it."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date, timedelta
from uuid import UUID

import psycopg
import pytest

from tests import processes
from tests.faults.clients import Person
from tests.faults.daemons import private_postgres, private_redis, wait_for

GATED = (sys.executable, "-m", "tests.faults.gated")
# Nobody is taken for dead however busy the machine is, until a test says that the silence has passed.
QUICK = {"SMOLTWEB_JOB_SWEEP_SECONDS": "0.4", "SMOLTWEB_JOB_SILENCE_SECONDS": "3600"}
RATIO = 500  # 100 fish, at an efficiency of 20 in 100

# Every change of a job to an ended state that is ever committed.
_NOTE_ENDINGS = """
CREATE TABLE endings (job uuid, status text);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO endings VALUES (NEW.id, NEW.status); RETURN NEW; END';
CREATE TRIGGER note_ending AFTER UPDATE OF status ON jobs_job FOR EACH ROW
    WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION note_ending();
"""


class Installation:
    def __init__(self, folder, **settings):
        self.data, self.gates = folder / "data", folder / "gates"
        self.gates.mkdir()
        self._connection = None
        self.settings = QUICK | settings | {"GATES": str(self.gates)}

    @contextmanager
    def _started(self, words, last_words, settings):
        env = processes.environment(self.data, **self.settings | settings)
        for name in [name for name in env if name.endswith("_THREADS")]:
            del env[name]
        if words[0] == "serve":
            env["OPENBLAS_NUM_THREADS"] = "1"
        how = {"cwd": processes.ROOT, "stdout": subprocess.PIPE, "text": True, "start_new_session": True}
        with subprocess.Popen([*GATED, *words], env=env, **how) as process:
            try:
                said = ""
                while last_words not in said:
                    line = process.stdout.readline()
                    assert line, f"It stopped after saying: {said}"
                    said += line
                yield process, said
            finally:
                kill(process)

    @contextmanager
    def serving(self, **settings):
        with self._started(["serve", "--port", "0"], "Ctrl-C", settings) as (process, welcome):
            address = processes.Server(process, welcome).address
            cast = json.loads((self.gates / "cast.json").read_text())
            self.trap, self.season = cast["trap"], cast["season"]
            self.people = [Person(address, **one) for one in cast["people"]]
            self.admin = self.people[0]
            yield process

    @contextmanager
    def working(self, **settings):
        with self._started(["worker", "--concurrency", "1"], "Ready for jobs", settings) as (process, _):
            yield process

    def _postgres(self, url):
        """Kept open, since tests ask ten times a second; but it may have died with its server."""
        if self._connection is not None:
            with suppress(psycopg.OperationalError):
                return self._connection.execute("SELECT 1").connection
        self._connection = psycopg.connect(url, autocommit=True)
        return self._connection

    def sql(self, query, *values):
        if url := self.settings.get("DATABASE_URL"):
            cursor = self._postgres(url).execute(query, values or None)
            return cursor.fetchall() if cursor.description else None
        with closing(sqlite3.connect(self.data / "smoltweb.sqlite3", timeout=60)) as database, database:
            return database.execute(query.replace("%s", "?"), values).fetchall()

    def enter_trial(self):
        fish = {"trap": self.trap, "date": "2024-05-01"}
        release = self.admin.api("POST", "releases/", **fish, species="coho", mark="UC", released=100)
        marked = {"species": "coho", "count": 20, "mark": "UC", "release": release.json["id"]}
        check = self.admin.api("POST", "sets/", **fish, catch=[{"species": "coho", "count": 100}, marked])
        assert check.status == 201, check.text

    def ask(self):
        """Start a run, and give its job's id."""
        answer = self.admin.api(
            "POST", "runs/", season=self.season, method="ratio", options={"replicates": 200}
        )
        assert answer.status == 202, answer.text
        return UUID(answer.json["id"]).hex

    def start_import(self, trap, days):
        """Upload and confirm a check a day, of two lines and 5 fish. Gives the page and the job's id."""
        dates = [date(2020, 1, 1) + timedelta(days=day) for day in range(days)]
        rows = "".join(f"{trap},{day},coho,2\n{trap},{day},chum,3\n" for day in dates)
        upload = self.admin.upload("trap,date,species,count\n" + rows)
        self.admin.page(upload + "confirm/", consent=wait_for(lambda: self.admin.consent_to(upload)))
        [(job,)] = self.sql(
            "SELECT job_id FROM imports_import WHERE id = %s", UUID(upload.split("/")[-2]).hex
        )
        return upload, UUID(str(job)).hex

    def imported(self, trap):
        """How many traps, checks, catch lines, fish and versions in history there are of that name."""
        of_trap = "FROM fieldlog_trapset s JOIN fieldlog_trap t ON s.trap_id = t.id AND t.name = %s"
        queries = (
            "SELECT count(*) FROM fieldlog_trap WHERE name = %s",
            f"SELECT count(*) {of_trap}",
            f"SELECT count(*) {of_trap} JOIN fieldlog_catchline c ON c.trap_set_id = s.id",
            f"SELECT coalesce(sum(c.count), 0) {of_trap} JOIN fieldlog_catchline c ON c.trap_set_id = s.id",
            f"SELECT count(*) {of_trap} JOIN fieldlog_revision r ON r.record_id = s.id",
        )
        return tuple(self.sql(query, trap)[0][0] for query in queries)

    def close_gate(self, name, how=""):
        (self.gates / "gate").write_text(how)
        (self.gates / "gate").replace(self.gates / name)

    def held(self, job):
        """Wait until the job stands at its gate, and give the id of its process."""
        note = self.gates / f"pid-{UUID(job)}"
        wait_for(note.exists)
        return int(note.read_text())

    def let_go(self, job):
        (self.gates / f"pid-{UUID(job)}").unlink()
        (self.gates / f"held-{UUID(job)}").unlink()

    def job(self, job):
        columns = ("status", "attempt", "failure_code", "failure")
        [row] = self.sql(f"SELECT {', '.join(columns)} FROM jobs_job WHERE id = %s", job)
        return dict(zip(columns, row, strict=True))

    def pass_the_silence(self, job):
        """Age the first attempt's last heartbeat. Again and again, as one may still have been on its way."""

        def recovered():
            first = "id = %s AND attempt = 1 AND status = 'running'"
            self.sql(f"UPDATE jobs_job SET heartbeat_at = '2000-01-01 00:00:00' WHERE {first}", job)
            return not self.sql(f"SELECT 1 FROM jobs_job WHERE {first}", job)

        wait_for(recovered)

    def ended(self, job):
        wait_for(lambda: self.job(job)["status"] not in ("queued", "running"))
        found = self.job(job)
        if "DATABASE_URL" in self.settings:
            assert self.sql("SELECT status FROM endings WHERE job = %s", job) == [(found["status"],)]
        return found

    def assert_answered(self, job, *, attempts):
        assert self.ended(job) == {"status": "done", "attempt": attempts, "failure_code": "", "failure": ""}
        assert self.admin.api("GET", f"runs/{UUID(job)}/").json["result"]["estimate"] == pytest.approx(RATIO)

    def admin_page(self):
        answer = self.admin.page("/server/jobs/")
        assert answer.status == 200
        return answer.text


def kill(process):
    """SIGKILL for a server or a worker, and for every process that it has forked."""
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def agency(folder):
    """A server on its own PostgreSQL and Redis, with one trial entered, and no worker yet."""
    with ExitStack() as stack:
        postgres, redis = stack.enter_context(private_postgres()), stack.enter_context(private_redis())
        site = Installation(folder, DATABASE_URL=postgres.url, REDIS_URL=redis.url)
        site.postgres, site.redis = postgres, redis
        stack.enter_context(site.serving())
        site.sql(_NOTE_ENDINGS)
        site.enter_trial()
        yield site
