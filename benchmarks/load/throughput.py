"""Part 3: how much faster two workers get through a queue of runs than one."""

from collections import defaultdict

from benchmarks.load.clients import Person
from benchmarks.load.databases import Store
from benchmarks.load.processes import wait_until, web_server, workers

LEAST_RATIO = 1.7
_JOBS = """
SELECT count(*) FILTER (WHERE status IN ('queued', 'running')), count(*) FILTER (WHERE status = 'done'),
       count(DISTINCT worker), extract(epoch FROM max(finished_at) - min(started_at))::float
FROM jobs_job WHERE id = ANY(%s::uuid[])
"""


def measure(store: Store, runs: int) -> bool:
    cast = store.prepare("cast", "0")
    seconds: dict[int, float] = defaultdict(float)
    with web_server(store) as port:
        biologist = Person(port, **cast["biologist"])

        def queue(length: int, count: int) -> float:
            jobs = [biologist.start_run(cast["quick_analysis"]) for _ in range(length)]
            wait_until(lambda: not store.rows(_JOBS, jobs)[0][0], "the runs")
            _, done, used, took = store.rows(_JOBS, jobs)[0]
            if done != length or used > count:
                raise SystemExit(f"{done} of {length} runs were done, by {used} workers of {count}.")
            return float(took)

        # In this order, a machine that grows steadily busier favours neither.
        for count in (1, 2, 2, 1):
            with workers(store, count):
                queue(count, count)  # a worker loads the statistics with its first job
                seconds[count] += queue(runs, count)
    ratio = seconds[1] / seconds[2]
    print("| Runs | One worker, s | Two workers, s | One ÷ two | At least 1.7 |")
    print("| ---: | ---: | ---: | ---: | --- |")
    met = ratio >= LEAST_RATIO
    print(f"| {2 * runs} | {seconds[1]:.1f} | {seconds[2]:.1f} | {ratio:.2f} | {'yes' if met else 'no'} |")
    return met
