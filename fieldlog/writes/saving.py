"""Enter and correct records."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal
from uuid import UUID, uuid5

from fieldlog.access import Right
from fieldlog.entries import Entry, ReleaseEntry, SetEntry, SummaryTableEntry
from fieldlog.models import FieldRecord, Program, Reading, Revision, TrapSet
from fieldlog.problems import Conflict, Problem, Refused
from fieldlog.writes import rules
from fieldlog.writes.author import Author, locked
from fieldlog.writes.normalising import Normaliser
from fieldlog.writes.storing import MODEL_OF, store

ID_TAKEN = Problem("id", "Another record has this id. Choose a new one.")
PART_OF_A_CHECK = Problem("", "This reading was made at a check. Change it in that check.")


@dataclass(frozen=True)
class Saved:
    record: Any  # the model that goes with the entry
    outcome: Literal["created", "corrected", "unchanged"]


def save(program: Program, entry: Entry, author: Author, *, version: int | None = None) -> Saved:
    """Store an entry. A correction names the `version` that it replaces.

    An entry that has been stored before is `unchanged`, so sending twice is safe.
    """
    return save_all(program, [entry], author, versions={entry.id: version} if version else {})[0]


def save_all(
    program: Program, entries: Sequence[Entry], author: Author, *, versions: Mapping[UUID, int] | None = None
) -> list[Saved]:
    """Store all the entries or none. They may come in any order, and refer to one another."""
    has_table = any(isinstance(entry, SummaryTableEntry) for entry in entries)
    with locked(program, author, Right.ANALYSE if has_table else Right.ENTER):
        normaliser = Normaliser(program)
        stored = _stored_records(entries)
        problems: list[Problem] = []
        changes: dict[int, tuple[Entry, FieldRecord | None]] = {}
        seen: set[UUID] = set()
        for number, entry in enumerate(entries):
            old = stored.get((type(entry), entry.id))
            version = (versions or {}).get(entry.id)
            try:
                _check_id(program, entry, old, seen)
                _check_order(old, version)
                entry = normaliser.normal(entry)
            except Refused as refusal:
                problems += [replace(problem, entry=number) for problem in refusal.problems]
                continue
            if old is None or _is_news(entry, old, version):
                changes[number] = (entry, old)
        refuse_impossible(program, changes, normaliser, [*problems, *_taken_reading_ids(changes)])

        written: dict[int, FieldRecord] = {}
        if changes:
            normaliser.store_new_words()
            written = dict(zip(changes, store(program, author, list(changes.values())), strict=True))
    return [
        Saved(written[number], "corrected" if changes[number][1] else "created")
        if number in written
        else Saved(stored[type(entry), entry.id], "unchanged")
        for number, entry in enumerate(entries)
    ]


def refuse_impossible(
    program: Program,
    changes: Mapping[int, tuple[Entry, FieldRecord | None]],
    normaliser: Normaliser,
    found_earlier: Sequence[Problem] = (),
) -> None:
    problems = dict.fromkeys([*found_earlier, *_problems(program, changes, normaliser)])
    if problems:
        raise Refused(sorted(problems, key=lambda problem: problem.entry))


def _problems(
    program: Program, changes: Mapping[int, tuple[Entry, FieldRecord | None]], normaliser: Normaliser
) -> Iterator[Problem]:
    traps, seasons = normaliser.traps, normaliser.seasons
    for number, (entry, old) in changes.items():
        yield from rules.within_entry(number, entry)
        for version in (entry, old.entry()) if old else (entry,):
            if season := rules.locked_season(version, traps, seasons):
                yield rules.is_locked(season, number)
    sets = {number: entry for number, (entry, _) in changes.items() if isinstance(entry, SetEntry)}
    releases = {number: entry for number, (entry, _) in changes.items() if isinstance(entry, ReleaseEntry)}
    yield from rules.overlaps(sets, traps)
    yield from rules.recaptures(program, sets, releases, traps)


def _stored_records(entries: Sequence[Entry]) -> dict[tuple[type[Entry], UUID], FieldRecord]:
    found: dict[tuple[type[Entry], UUID], FieldRecord] = {}
    for shape in {type(entry) for entry in entries}:
        records = (
            TrapSet.objects.prefetch_related("catch", "readings")
            if shape is SetEntry
            else MODEL_OF[shape]._default_manager.all()
        )
        ids = [entry.id for entry in entries if type(entry) is shape]
        found |= {(shape, id_): record for id_, record in records.in_bulk(ids).items()}
    return found


def _check_id(program: Program, entry: Entry, old: FieldRecord | None, seen: set[UUID]) -> None:
    if entry.id in seen or (old and old.program_id != program.pk):
        raise Refused([ID_TAKEN])
    if isinstance(old, Reading) and old.trap_set_id:
        raise Refused([PART_OF_A_CHECK])
    seen.add(entry.id)


def _taken_reading_ids(changes: Mapping[int, tuple[Entry, FieldRecord | None]]) -> list[Problem]:
    """A check's readings take their ids from its own, and a reading made apart may have one of those."""
    numbers = {
        uuid5(entry.id, reading.variable): number
        for number, (entry, _) in changes.items()
        if isinstance(entry, SetEntry)
        for reading in entry.readings
    }
    taken = Reading.objects.filter(trap_set=None).in_bulk(numbers)
    return [replace(ID_TAKEN, entry=numbers[id_]) for id_ in taken]


def _check_order(old: FieldRecord | None, version: int | None) -> None:
    # Stored as version 1, a later correction would be overwritten when the first correction arrived.
    if old is None and version and version > 1:
        message = (
            f"This corrects version {version} of a record that is not here. "
            "Send the earlier versions first, or send it as a new record."
        )
        raise Refused([Problem("", message)])


def _is_news(entry: Entry, old: FieldRecord, version: int | None) -> bool:
    """Whether the entry should replace the record. Raises `Conflict` if that would lose another's edit."""
    if version == old.version and not old.deleted_at:
        return entry != old.entry()
    history = Revision.objects.filter(record_id=old.id, kind=old.KIND, version__gte=version or 0)
    since = {revision.version: revision.entry() for revision in history}
    if entry in since.values():
        return False  # sent before; whatever happened to it afterwards stands
    # An approval raises the version but changes nothing that the writer saw.
    if version in since and not old.deleted_at and all(later == since[version] for later in since.values()):
        return True
    raise Conflict(old)
