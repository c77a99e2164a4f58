"""What a biologist has still to look at in one season, or among the records that fall in none."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Count, Q, QuerySet

from fieldlog.entries import CatchEntry, Measurement, SetEntry
from fieldlog.models import CatchLine, Program, Reading, Season, Trap
from fieldlog.models.records import values_for
from fieldlog.pages.kinds import CHECK, KINDS, READING, Kind
from fieldlog.pages.wording import measured
from fieldlog.quality import Query, flags_of, queries_for
from fieldlog.review.readings import doubtful

MOST_READINGS = 500  # in one list
# Leaving a record out is a decision on it too.
_WAITING = Q(deleted_at=None, approved=False, left_out_reason="")
# A set that ends on a boundary belongs to the day just over, as in fieldlog.seasons.
_TIMED_BY = {
    "check": ("end", ("gt", "lte")),
    "release": ("released_at", ("gte", "lt")),
    "reading": ("time", ("gte", "lt")),
}


@dataclass
class Item:
    kind: Kind
    record: Any
    entry: Any = None
    queries: list[Query] = field(default_factory=list)

    @property
    def token(self) -> str:
        """Names the record at the version shown."""
        return f"{self.kind.name}:{self.record.pk}:{self.record.version}"

    @property
    def day(self) -> Any:
        return self.record.day if self.kind.between else self.record.date

    @property
    def gist(self) -> str:
        entry = self.entry
        if self.kind is CHECK:
            return _gist_of_check(self.record, entry)
        if self.kind is READING:
            return f"{self.record.trap} · {measured(entry)}"
        if self.kind.between:
            mark = f" marked {entry.mark}" if entry.mark else ""
            return f"{self.record.trap} · {entry.released:,} {entry.species}{mark}"
        return f"{entry.marked:,} marked and {entry.unmarked:,} unmarked"

    @property
    def noted_queries(self) -> list[tuple[Query, str]]:
        """Each query, with the note on its own catch line if there is one."""
        paths = [query.field.split(".") for query in self.queries]
        return [
            (query, self.entry.catch[int(path[1])].notes if path[0] == "catch" and path[1:] else "")
            for query, path in zip(self.queries, paths, strict=True)
        ]


def _gist_of_check(check: Any, entry: Any) -> str:
    fish: dict[str, int] = {}
    for line in entry.catch:
        name = "recaptured" if line.release else line.species
        fish[name] = fish.get(name, 0) + line.count
    catch = ", ".join(f"{count:,} {name}" for name, count in fish.items())
    if not catch and check.status in ("fished", "stopped"):
        catch = "no fish"
    period = "" if check.date else f" {round(check.hours, 1):,g} h"
    return " · ".join(filter(None, (check.get_status_display() + period, catch)))


def _in_no_season(program: Program, kind: Kind, traps: list[Trap], seasons: list[Season]) -> QuerySet[Any]:
    column, edges = _TIMED_BY[kind.name]
    records = kind.records(program)
    for site in {trap.site for trap in traps}:
        for season in seasons:
            ends = (site.clock.start_of(season.start), site.clock.end_of(season.end))
            within = {f"{column}__{edge}": at for edge, at in zip(edges, ends, strict=True)}
            records = records.exclude(trap__site=site, **within)
    return records


def _parts(model: Any, shape: Any, checks: QuerySet[Any]) -> dict[UUID, list[dict[str, Any]]]:
    """Each check's lines or readings as plain values: a season has too many to build a model for each."""
    names, parts = list(shape.model_fields), defaultdict(list)
    for pk, *row in model.objects.filter(trap_set__in=checks).values_list("trap_set", *names):
        parts[pk].append(
            {name: value for name, value in zip(names, row, strict=True) if value not in (None, "")}
        )
    return parts


class Queue:
    def __init__(self, program: Program, season: Season | None, trap: Trap | None = None) -> None:
        self._program = program
        self.cut_short = False  # whether a list that was asked for has more readings than it shows
        self._records: list[tuple[Kind, QuerySet[Any]]] = []
        traps, seasons = program.traps.select_related("site"), program.seasons.all()
        for kind in KINDS:
            if kind.between and season:
                records = kind.records(program).filter(kind.between(program, season.start, season.end))
            elif kind.between:
                records = _in_no_season(program, kind, list(traps), list(seasons))
            elif season and not trap:
                records = kind.records(program).filter(season=season)
            else:
                continue
            if kind is READING:
                records = records.filter(trap_set=None)  # the others are reviewed with their check
                asked = doubtful(program, {one.site for one in traps}, [] if season else list(seasons))
                records = records.filter(asked | ~_WAITING)
            self._records.append((kind, records.filter(trap=trap) if trap else records))

    def totals(self) -> dict[str, int]:
        """How many records there are, and how many of them are waiting."""
        counts = [
            records.aggregate(
                all=Count("pk", filter=Q(deleted_at=None)), waiting=Count("pk", filter=_WAITING)
            )
            for _, records in self._records
        ]
        return {name: sum(one[name] for one in counts) for name in ("all", "waiting")}

    def number_waiting(self) -> int:
        return sum(records.filter(_WAITING).count() for _, records in self._records)

    def waiting(self) -> list[Item]:
        """Oldest first. An item's queries may come from anywhere: the page shows whatever it holds."""
        items = self._items(_WAITING)
        checks = dict(self._records)[CHECK].filter(_WAITING)
        catch, readings = _parts(CatchLine, CatchEntry, checks), _parts(Reading, Measurement, checks)
        for item in items:
            record = item.record
            if item.kind is CHECK:
                parts = {"catch": catch[record.pk], "readings": readings[record.pk]}
                item.entry = SetEntry.model_validate(values_for(SetEntry, record) | parts)
            else:
                item.entry = record.entry()
        for item, queries in zip(
            items, queries_for(self._program, [one.entry for one in items]), strict=True
        ):
            # A gap is listed by itself, and stays listed when the check after it is approved.
            item.queries = flags_of(item.record) + [query for query in queries if query.code != "gap"]
        return [item for item in items if item.queries or item.kind is not READING]

    def left_out(self) -> list[Item]:
        return self._items(Q(deleted_at=None) & ~Q(left_out_reason=""))

    def deleted(self) -> list[Item]:
        return self._items(Q(deleted_at__isnull=False))

    def _items(self, which: Q) -> list[Item]:
        items = []
        for kind, records in self._records:
            found = records.filter(which)
            if kind is READING:
                first = list(found[: MOST_READINGS + 1])
                self.cut_short |= len(first) > MOST_READINGS
                items += [Item(kind, record) for record in first[:MOST_READINGS]]
            else:
                items += [Item(kind, record) for record in found]
        return sorted(items, key=lambda item: item.day)
