"""Part 2: fifty crews send checks, all at once and without a pause, while two workers compute runs."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from statistics import median
from typing import Any

from benchmarks.load.clients import Failed, Person, new_checks, percentile_95
from benchmarks.load.databases import Store
from benchmarks.load.processes import wait_until, web_server, workers
from benchmarks.load.sizes import LINES_A_CHECK

CREWS = 50
_WORKERS = 2
# More than the workers can finish while the crews send.
_RUNS = 30
_STATUSES = "SELECT status FROM jobs_job WHERE id = ANY(%s::uuid[])"
_STORED = """
SELECT id::text FROM fieldlog_trapset AS sets WHERE id = ANY(%s::uuid[]) AND deleted_at IS NULL
AND (SELECT count(*) FROM fieldlog_catchline WHERE trap_set_id = sets.id) = %s
AND (SELECT count(*) FROM fieldlog_revision WHERE record_id = sets.id) = 1
"""


def heading() -> None:
    print("| Size | Crews | Checks sent | Errors | Lost | Checks/s | Median, ms | 95% | Runs computing |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | --- |")


def measure(store: Store, checks_each: int) -> bool:
    cast = store.prepare("cast", str(CREWS))
    coming, together = new_checks(cast), threading.Barrier(CREWS)
    queues = [[next(coming) for _ in range(checks_each)] for _ in range(CREWS)]
    acknowledged: dict[str, float] = {}
    errors: list[Exception] = []

    def send(phone: Person, queue: list[dict[str, Any]]) -> None:
        together.wait()
        for check in queue:
            try:
                phone.ask("/field/session/")
                acknowledged[check["id"]] = phone.send(check).seconds
            except (Failed, OSError, HTTPException) as error:
                errors.append(error)

    with web_server(store) as port, workers(store, _WORKERS), ThreadPoolExecutor(CREWS) as pool:
        biologist = Person(port, **cast["biologist"])
        runs = [biologist.start_run(cast["slow_analysis"]) for _ in range(_RUNS)]

        def statuses() -> list[str]:
            return [status for (status,) in store.rows(_STATUSES, runs)]

        wait_until(
            lambda: statuses().count("running") == _WORKERS or "queued" not in statuses(), "runs to start"
        )
        began = time.perf_counter()
        list(pool.map(send, [Person(port, **crew) for crew in cast["crews"]], queues))
        seconds, at_the_end = time.perf_counter() - began, statuses()

    lost = len(acknowledged) - len(store.rows(_STORED, list(acknowledged), LINES_A_CHECK))
    computing = "queued" in at_the_end and "failed" not in at_the_end
    waits = list(acknowledged.values()) or [0.0]
    counts = f"{CREWS} | {CREWS * checks_each} | {len(errors)} | {lost} | {len(acknowledged) / seconds:.1f}"
    times = f"{1000 * median(waits):,.0f} | {1000 * percentile_95(waits):,.0f}"
    print(
        f"| {store.size.name.capitalize()} | {counts} | {times} | {'throughout' if computing else 'no'} |",
        flush=True,
    )
    for error in errors[:5]:
        print(f"{type(error).__name__}: {error}")
    return computing and not errors and not lost
