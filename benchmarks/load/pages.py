"""Part 1: how much slower pages are at ten times the data. The two sizes take turns, request by request."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from statistics import median

from benchmarks.load.clients import Answer, Person, new_checks, percentile_95
from benchmarks.load.databases import Store
from benchmarks.load.processes import WEB_PROCESSES, web_server
from benchmarks.load.sizes import SLUG

MOST_RATIO = 1.5
_WARMING = 2 * WEB_PROCESSES


class _Visit:
    def __init__(self, store: Store, port: int) -> None:
        cast = store.prepare("cast", "1")
        self.desk, self.phone = Person(port, **cast["biologist"]), Person(port, **cast["crews"][0])
        self.checks = new_checks(cast)
        self.last_full_page = store.size.checks // 100
        self.names = {"season": cast["seasons"][0], "past": cast["seasons"][1], "trap": cast["traps"][0]}

    def get(self, address: str) -> Answer:
        return self.desk.ask(address.format(program=f"/p/{SLUG}", **self.names))

    def send(self) -> Answer:
        return self.phone.send(next(self.checks))

    def correct_past_season(self) -> Answer:
        check = self.get("/api/v1/sets/?season={past}&page_size=1").json()["results"][0]
        check["catch"][0]["count"] += 1
        correction = {"version": check["version"], "catch": check["catch"]}
        self.desk.ask(f"/api/v1/sets/{check['id']}/", correction, "PATCH")
        return self.get("{program}/seasons/{past}/")


_Step = Callable[[_Visit], Answer]


def _page(address: str) -> _Step:
    return lambda visit: visit.get(address)


def _after_a_check(address: str) -> _Step:
    def step(visit: _Visit) -> Answer:
        visit.send()
        return visit.get(address)

    return step


# Those that only read come first, so that they find the program at rest.
_AT_REST: dict[str, _Step] = {
    "Crew page: shell": lambda visit: visit.phone.ask("/field/"),
    "Crew page: state": lambda visit: visit.phone.ask("/field/state/"),
    "Season page": _page("{program}/seasons/{season}/"),
    "API: sets, first page": _page("/api/v1/sets/"),
    "API: sets, last full page": lambda visit: visit.get(f"/api/v1/sets/?page={visit.last_full_page}"),
    "API: sets of a season and trap": _page("/api/v1/sets/?season={season}&trap={trap}&status=fished&page=2"),
}
_OTHERS: dict[str, _Step] = {
    "Program's front page": _page("{program}/"),
    "Years": _page("{program}/years/"),
    "List of checks": _page("{program}/checks/"),
    "List of readings": _page("{program}/readings/"),
    "Review queue": _page("{program}/review/"),
    "API: catch, first page": _page("/api/v1/catch/"),
}
_WHILE_ENTERING: dict[str, _Step] = {
    "Crew page: sending a check": _Visit.send,
    "Season page, after a new check": _after_a_check("{program}/seasons/{season}/"),
    "API: sets, after a new check": _after_a_check("/api/v1/sets/"),
}
_OTHERS_WHILE_ENTERING: dict[str, _Step] = {
    "Front page, after a new check": _after_a_check("{program}/"),
    "Years, after a new check": _after_a_check("{program}/years/"),
}


def measure(usual: Store, large: Store, samples: int) -> bool:
    with ExitStack() as stack:
        visits = [_Visit(store, stack.enter_context(web_server(store))) for store in (usual, large)]
        print("| Request | Usual, ms | 95% | Large, ms | 95% | Large ÷ usual | At most 1.5 |")
        print("| --- | ---: | ---: | ---: | ---: | ---: | --- |")
        met, fewer = True, max(1, samples // 4)
        for steps, times, held in (
            (_AT_REST, samples, True),
            (_OTHERS, fewer, False),
            (_WHILE_ENTERING, samples, True),
            (_OTHERS_WHILE_ENTERING, fewer, False),
        ):
            for name, step in steps.items():
                _timed(visits, step, _WARMING)
                met &= _report(name, _timed(visits, step, times), held=held)
        _report("Past season, first view after a correction", _timed(visits, _Visit.correct_past_season, 1))
    return met


def _timed(visits: Sequence[_Visit], step: _Step, times: int) -> list[list[float]]:
    seconds: list[list[float]] = [[], []]
    for turn in range(times):
        for which in (turn % 2, 1 - turn % 2):
            seconds[which].append(step(visits[which]).seconds)
    return seconds


def _report(name: str, seconds: list[list[float]], *, held: bool = False) -> bool:
    ratio = median(seconds[1]) / median(seconds[0])
    times = " | ".join(
        f"{1000 * measure(one):,.0f}" for one in seconds for measure in (median, percentile_95)
    )
    met = ratio <= MOST_RATIO
    print(f"| {name} | {times} | {ratio:.2f} | {('yes' if met else 'no') if held else ''} |", flush=True)
    return met or not held
