"""Answers that took a whole season to work out, kept in the store so that every process has them."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from django.db import IntegrityError, transaction
from django.db.models import Q

import estimation
import fieldlog
from fieldlog.models import Season
from smoltweb.analyses.inputs import Input
from smoltweb.analyses.models import KeptAnswer
from smoltweb.analyses.stamps import stamps_of


def _digest_of_code(*folders: Path) -> str:
    digest = hashlib.sha256()
    for folder in folders:
        for file in sorted(folder.rglob("[!.]*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:40]


# Not the version's number: an upgrade by `git pull` can change an answer and leave the number as it was.
_SOFTWARE = _digest_of_code(
    *(Path(file).parent for file in (estimation.__file__, fieldlog.__file__, __file__))
)


def recall(seasons: Sequence[Season], question: str) -> dict[Season, KeptAnswer]:
    """The last answers, whether or not they still hold."""
    by_id = {season.pk: season for season in seasons}
    answers = KeptAnswer.objects.filter(season__in=by_id, question=question, software_version=_SOFTWARE)
    return {by_id[answer.season_id]: answer for answer in answers}


def keep(season: Season, question: str, given: Input, answer_json: str) -> None:
    """An answer from later records is never replaced by one from earlier records."""
    data = given.data
    values = {
        "answer_json": answer_json,
        "stamp": given.stamp,
        "data_version": given.data_version,
        "software_version": _SOFTWARE,
        "rows_read": len(data.sets) + len(data.readings) + sum(len(one.catch) for one in data.sets),
    }
    outdated = Q(data_version__lte=given.data_version) | ~Q(software_version=_SOFTWARE)
    # The season may have been deleted meanwhile.
    with suppress(IntegrityError), transaction.atomic():
        new = KeptAnswer(season=season, question=question, **values)
        KeptAnswer.objects.bulk_create([new], ignore_conflicts=True)
        KeptAnswer.objects.filter(outdated, season=season, question=question).update(**values)


def forget_outdated(season: Season) -> None:
    """Such as those about a species that the season no longer has."""
    earlier = KeptAnswer.objects.filter(season=season, data_version__lt=season.program.data_version)
    earlier.exclude(stamp=stamps_of([season]).get(season.pk)).delete()
