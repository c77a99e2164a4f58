"""An estimator's input at one instant, in the form that a run stores."""

import gzip
import hashlib
import json
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from django.db import connection, transaction
from pydantic import TypeAdapter

import estimation
from fieldlog.models import Season, SummaryTable
from smoltweb.analyses.models import Snapshot
from smoltweb.analyses.snapshot import season_input, table_input
from smoltweb.analyses.stamps import stamps_of

FORMAT = 1
_SHAPES = {
    shape.__name__: shape
    for shape in (estimation.Season, *(k.shape for k in estimation.TABLE_KINDS.values()))
}


@cache
def _adapter(shape: str) -> TypeAdapter[Any]:
    return TypeAdapter(_SHAPES[shape])


@dataclass(frozen=True)
class Input:
    data: Any  # a Season or a Table of `estimation`
    data_version: int
    stamp: str = ""  # of a season

    @cached_property
    def encoded(self) -> bytes:
        shape = type(self.data).__name__
        # Defaults are left out so that a new optional field changes no hash.
        data = _adapter(shape).dump_python(self.data, mode="json", exclude_defaults=True)
        document = {"format": FORMAT, "shape": shape, "data": data}
        return json.dumps(document, separators=(",", ":"), sort_keys=True).encode()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.encoded).hexdigest()

    def snapshot(self) -> Snapshot:
        packed = {"gzipped_json": gzip.compress(self.encoded, 6, mtime=0)}
        return Snapshot.objects.get_or_create(sha256=self.sha256, defaults=packed)[0]


def read(source: Season | SummaryTable) -> Input:
    """Read in one transaction, so that a check saved meanwhile is wholly in or wholly out."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        if isinstance(source, Season):
            # First: in a caller's transaction a check can arrive meanwhile, and must make the stamp stale.
            stamp = stamps_of([source]).get(source.pk, "")
            season = Season.objects.select_related("program").get(pk=source.pk)
            return Input(season_input(season), season.program.data_version, stamp)
        table = SummaryTable.objects.select_related("program").get(pk=source.pk)
        return Input(table_input(table), table.program.data_version)


def stored(snapshot: Snapshot) -> Any:
    """The very input of a past run."""
    document = json.loads(gzip.decompress(snapshot.gzipped_json))
    return _adapter(document["shape"]).validate_python(document["data"])
