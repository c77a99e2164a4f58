"""Whether a run still reflects the data, without reading a season again on every page."""

import hashlib
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache as once
from typing import Any, Generic, TypeVar, cast

from django.core.cache import cache
from pydantic import TypeAdapter, ValidationError

from fieldlog.models import Season, SummaryTable
from smoltweb.analyses import inputs, kept
from smoltweb.analyses.models import Run
from smoltweb.analyses.snapshot import table_input
from smoltweb.analyses.stamps import stamps_of

_Value = TypeVar("_Value")

# A season of more sets, lines and readings than this takes longer to read than a page should.
MOST_ROWS_WAITED_FOR = 2000
_A_DAY = 24 * 3600
_MOST_INPUTS_KEPT = 4
# Kept as they are, since the cache would pickle a logger's thousands of readings at every use.
_inputs: dict[object, inputs.Input] = {}
_keeping = threading.Lock()


@dataclass(frozen=True)
class Question(Generic[_Value]):
    """One whose answer is kept in the store until its own season changes."""

    name: str
    shape: TypeAdapter[_Value]
    work_out: Callable[[inputs.Input], _Value]
    # The names under which an answer is kept, if not under its own alone.
    kept_as: Callable[[_Value], Iterable[str]] | None = None


@dataclass
class Lag:
    refresh_is_coming: Callable[[Season], bool]
    earlier: dict[str, Any] = field(default_factory=dict)  # the answers from before the latest changes
    seasons: set[Season] = field(default_factory=set)  # those that they are about

    @property
    def behind(self) -> bool:
        return bool(self.earlier)


_HASH = Question("hash", TypeAdapter(str), lambda given: given.sha256)
_lag: ContextVar[Lag | None] = ContextVar("lag", default=None)


@contextmanager
def lagging(refresh_is_coming: Callable[[Season], bool]) -> Iterator[None]:
    """Within this, a large season that a job is about to read is taken as it was last read.

    Only for pages that show. Whatever signs, exports or reports must see the records as they are.
    """
    token = _lag.set(Lag(once(refresh_is_coming)))
    try:
        yield
    finally:
        _lag.reset(token)


def lag_now() -> Lag | None:
    return _lag.get()


def is_behind(season: Season | None) -> bool:
    """Whether this page has been given any answer from before the season's latest changes."""
    lag = _lag.get()
    return lag is not None and season in lag.seasons


def current_input(source: Season | SummaryTable) -> inputs.Input:
    """The input as the data stand, read once for all the questions that pages ask of it."""
    program = source.program
    key = (program.pk, program.created_at, type(source), source.pk)
    given = _inputs.get(key)
    if given is None or given.data_version < program.data_version:
        given = inputs.read(source)
    with _keeping:
        _inputs.pop(key, None)
        _inputs[key] = given
        if len(_inputs) > _MOST_INPUTS_KEPT:
            del _inputs[next(iter(_inputs))]
    return given


def _key(source: Season | SummaryTable, question: object) -> str:
    program = source.program
    identity = (program.pk, program.created_at, program.data_version, type(source), source.pk, question)
    return hashlib.sha256(repr(identity).encode()).hexdigest()


def until_data_change(
    source: Season | SummaryTable, question: object, answer: Callable[[], _Value]
) -> _Value:
    """Remember an answer about a season or table for as long as its program's data stand still."""
    return cast(_Value, cache.get_or_set(_key(source, question), answer, timeout=_A_DAY))


def answers(seasons: Iterable[Season], question: Question[_Value]) -> dict[Season, _Value]:
    """At a fixed number of queries, but for the seasons that have to be read."""
    keys = {season: _key(season, question.name) for season in seasons}
    lag = _lag.get()
    cached = (lag.earlier if lag else {}) | cache.get_many(keys.values())
    found = {season: cached[key] for season, key in keys.items() if key in cached}
    recalled = kept.recall([season for season in keys if season not in found], question.name)
    stamps = _stamps([one for one, last in recalled.items() if last.data_version != one.program.data_version])
    for season, last in recalled.items():
        # An answer of another shape, from another release, is worked out anew.
        with suppress(ValidationError):
            if season not in stamps or stamps[season] == last.stamp:
                found[season] = question.shape.validate_json(last.answer_json)
                cache.set(keys[season], found[season], timeout=_A_DAY)
            elif lag and last.rows_read > MOST_ROWS_WAITED_FOR and lag.refresh_is_coming(season):
                found[season] = lag.earlier[keys[season]] = question.shape.validate_json(last.answer_json)
                lag.seasons.add(season)
    for season in keys:
        if season not in found:
            found[season] = _worked_out(season, question, current_input(season))
            cache.set(keys[season], found[season], timeout=_A_DAY)
    return found


def _stamps(seasons: list[Season]) -> dict[Season, str]:
    keys = {season: _key(season, "stamp") for season in seasons}
    known = cache.get_many(keys.values())
    if unknown := [season for season in seasons if keys[season] not in known]:
        stamps = stamps_of(unknown)
        found = {keys[season]: stamps.get(season.pk, "") for season in unknown}
        cache.set_many(found, timeout=_A_DAY)
        known |= found
    return {season: known[key] for season, key in keys.items()}


def _worked_out(season: Season, question: Question[_Value], given: inputs.Input) -> _Value:
    answer = question.work_out(given)
    for name in question.kept_as(answer) if question.kept_as else [question.name]:
        kept.keep(season, name, given, question.shape.dump_json(answer).decode())
    return answer


def note_read(source: Season | SummaryTable, given: inputs.Input) -> None:
    """A run has read the records, so no page need read them to learn whether it is out of date."""
    if isinstance(source, Season):
        _worked_out(source, _HASH, given)


def renew_hash(season: Season) -> None:
    answers([season], _HASH)


def look_over(runs: Iterable[Run]) -> None:
    """Find out for many runs at once what `is_out_of_date` would ask the store for each."""
    answers({run.analysis.season for run in runs if run.analysis.season and _may_differ(run)}, _HASH)


def _may_differ(run: Run) -> bool:
    return run.snapshot_id is not None and run.data_version != run.analysis.source.program.data_version


def is_out_of_date(run: Run) -> bool:
    """Whether the records that a finished run was computed from have since changed."""
    source = run.analysis.source
    if run.snapshot_id and isinstance(source, SummaryTable) and source.deleted_at:
        return True
    if not _may_differ(run):
        return False
    if isinstance(source, Season):
        return run.snapshot_id != answers([source], _HASH)[source]
    # A table is one row, which is here already.
    return run.snapshot_id != until_data_change(
        source, ("hash", source.version), lambda: inputs.Input(table_input(source), 0).sha256
    )
