"""A season's stamp changes whenever its input may have, and is found without reading a catch line.

A program's data version will not do: every check of this year would make every earlier year look changed.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models import Count, Max, OuterRef, QuerySet, Subquery, Sum, TextField, Value
from django.db.models.functions import Cast, Concat

from fieldlog.models import AdultSample, Reading, Release, Season, Site, Trap, TrapSet

# Covers any site's zone and the hour at which its trap day starts.
_MARGIN = timedelta(days=3)
_OF_A_TRAP = (
    *(field.attname for field in Trap._meta.concrete_fields),
    *(f"site__{field.attname}" for field in Site._meta.concrete_fields),
)


def stamps_of(seasons: Sequence[Season]) -> dict[int, str]:
    """By season id, in two queries."""
    first, last = OuterRef("start") - _MARGIN, OuterRef("end") + _MARGIN
    # Deleted records count too. A check's lines and readings change only with its version.
    records: tuple[QuerySet[Any], ...] = (
        TrapSet.objects.filter(end__gte=first, end__lte=last),
        Reading.objects.filter(trap_set=None, time__gte=first, time__lte=last),
        Release.objects.filter(released_at__lte=last),  # an earlier season's fish may be recaptured
        AdultSample.objects.filter(season=OuterRef("pk")),
    )
    traps: dict[int, list[Any]] = defaultdict(list)
    of_programs = Trap.objects.filter(program__in={season.program_id for season in seasons})
    for program, *trap in of_programs.values_list("program", *_OF_A_TRAP):
        traps[program].append(trap)
    rows = Season.objects.filter(pk__in=[season.pk for season in seasons]).values_list(
        "pk", "program", "name", "start", "end", *map(_summary, records)
    )
    return {row[0]: hashlib.sha256(repr((row, traps[row[1]])).encode()).hexdigest() for row in rows}


def _summary(records: QuerySet[Any]) -> Subquery:
    """The latest change tells when one record has moved out and another has moved in."""
    count, versions, latest = (
        Cast(one, TextField()) for one in (Count("*"), Sum("version"), Max("updated_at"))
    )
    of_program = records.filter(program=OuterRef("program")).order_by().values("program")
    return Subquery(
        of_program.annotate(
            summary=Concat(count, Value(" "), versions, Value(" "), latest, output_field=TextField())
        ).values("summary")
    )
