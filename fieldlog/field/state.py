"""What a phone is told: enough to enter the next checks with no signal, at a fixed number of queries."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User
from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from fieldlog import quality, variables
from fieldlog.access import RIGHTS, Right, programs_of, role_of
from fieldlog.models import (
    AdultSample,
    FieldRecord,
    Membership,
    Program,
    Release,
    Revision,
    Term,
    Trap,
    TrapSet,
)
from fieldlog.open_releases import maybe_open_since
from fieldlog.pages import tallies
from fieldlog.permits.current import for_phone

_CHECKS_A_TRAP = 10
_RELEASES_A_TRAP = 3
_ADULT_SAMPLES = 10
_USUAL_KINDS = 12
_RECENTLY_CLOSED = timedelta(days=14)
_KIND_OF_FISH = ("species", "life_stage", "run", "origin", "mark")


def identity(user: User) -> dict[str, Any]:
    return {"id": user.pk, "username": user.get_username()}


def enters_anywhere(user: User) -> bool:
    if user.is_superuser:
        return Program.objects.exists()
    roles = [role for role, rights in RIGHTS.items() if Right.ENTER in rights]
    return Membership.objects.filter(user=user, role__in=roles).exists()


def state_for(user: User) -> dict[str, Any]:
    programs, records = [], []
    for program in programs_of(user):
        rights = RIGHTS.get(role_of(user, program) or "", frozenset())
        if Right.ENTER not in rights:
            continue
        checks = _last_checks(program)
        adults = AdultSample.objects.live().filter(program=program).order_by("-updated_at", "id")
        programs.append(_program(program, checks) | {"may_review": Right.REVIEW in rights})
        records += [*checks, *(described(sample, program) for sample in adults[:_ADULT_SAMPLES])]
        records += _recent_releases(program)
    return {"user": identity(user), "programs": programs, "records": records}


def described(record: FieldRecord, program: Program) -> dict[str, Any]:
    return _description(program, record.KIND, record.id, record.version, record.entry().document())


def _description(program: Program, kind: str, id_: UUID, version: int, entry: Any) -> dict[str, Any]:
    return {"id": str(id_), "program": program.slug, "kind": kind, "entry": entry, "version": version}


def _last_of_each(traps: QuerySet[Trap], records: QuerySet[Any], column: str, most: int) -> Q:
    """Each trap's last few records, and any that tie with the earliest of them. No earlier one is read."""
    latest = records.filter(trap=OuterRef("pk")).order_by(f"-{column}").values(column)
    wanted = Q(pk__in=[])
    for trap, since in traps.values_list("pk", Subquery(latest[most - 1 : most])):
        wanted |= Q(trap=trap, **({f"{column}__gte": since} if since else {}))
    return wanted


def _numbered(records: QuerySet[Any], *newest_first: str) -> QuerySet[Any]:
    order = [F(name).desc() for name in (*newest_first, "id")]
    return records.annotate(nth=Window(RowNumber(), partition_by="trap", order_by=order))


def _last_checks(program: Program) -> list[dict[str, Any]]:
    sets = TrapSet.objects.live()
    near = sets.filter(_last_of_each(program.traps.filter(in_use=True), sets, "end", _CHECKS_A_TRAP))
    # History holds each check whole, so no model need be built for each of its fish.
    whole = Revision.objects.filter(kind=TrapSet.KIND, record_id=OuterRef("pk"), version=OuterRef("version"))
    last = _numbered(near, "end", "start").filter(nth__lte=_CHECKS_A_TRAP)
    return [
        _description(program, TrapSet.KIND, pk, version, entry)
        for pk, version, entry in last.values_list("pk", "version", Subquery(whole.values("document")))
    ]


def _recent_releases(program: Program) -> list[dict[str, Any]]:
    """Those that are open or lately closed, and each trap's last few, from which the next is filled in."""
    live = Release.objects.live().filter(program=program)
    since = timezone.now() - _RECENTLY_CLOSED
    last = _last_of_each(program.traps.all(), live, "released_at", _RELEASES_A_TRAP)
    near = _numbered(live.filter(last | maybe_open_since(since)), "released_at")
    wanted = [
        id_
        for id_, at, days, nth in near.values_list("id", "released_at", "open_days", "nth")
        if nth <= _RELEASES_A_TRAP or at + timedelta(days=days) >= since
    ]
    releases = list(live.filter(id__in=wanted).order_by("released_at", "id"))
    return [
        described(tally.record, program) | {"recaptured": tally.recaptured}
        for tally in tallies.of_releases(releases)
    ]


def _program(program: Program, checks: list[dict[str, Any]]) -> dict[str, Any]:
    limits = quality.limits_of(program)
    terms: dict[str, list[str]] = {vocabulary: [] for vocabulary in Term.VOCABULARIES}
    for term in program.terms.all():
        terms[term.vocabulary].append(term.name)
    return {
        "slug": program.slug,
        "name": program.name,
        "measuring_quota": limits.measuring_quota,
        "overdue_hours": limits.overdue_hours,
        "terms": terms,
        "variables": [
            {"name": own.name, "label": variables.label_of(own.name), "unit": own.unit, "symbol": own.unit}
            for own in program.variables.all()
        ],
        "unit_symbols": {
            name: unit.symbol
            for built_in in variables.BUILT_IN.values()
            for name, unit in built_in.units.items()
        },
        "seasons": [
            {
                "id": one.pk,
                "name": one.name,
                "start": one.start,
                "end": one.end,
                "locked": bool(one.locked_at),
            }
            for one in program.seasons.all()
        ],
        "allowances": for_phone(program),
        "quality": quality.device_context(program),
        "traps": [
            _trap(trap, (check["entry"] for check in checks if check["entry"]["trap"] == trap.pk))
            for trap in program.traps.filter(in_use=True).select_related("site")
        ],
    }


def _trap(trap: Trap, checks: Iterable[dict[str, Any]]) -> dict[str, Any]:
    fish: Counter[tuple[str, ...]] = Counter()
    for check in checks:
        for line in check.get("catch", ()):
            if "release" not in line:
                fish[tuple([line.get(name, "") for name in _KIND_OF_FISH])] += line["count"]
    site = trap.site
    return {
        "id": trap.pk,
        "name": trap.name,
        "gear": trap.gear,
        "site": {
            "id": site.pk,
            "name": site.name,
            "timezone": site.timezone,
            "day_starts_at": f"{site.day_starts_at:%H:%M}",
            "units": site.units,
        },
        "usual": [dict(zip(_KIND_OF_FISH, kind, strict=True)) for kind, _ in fish.most_common(_USUAL_KINDS)],
    }
