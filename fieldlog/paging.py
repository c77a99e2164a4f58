"""Pages of field records that cost about the same however many records there are."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.core.cache import cache
from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

from fieldlog.models import Program

_AN_HOUR = 3600


class RecordPaginator(Paginator):
    """`programs` are all that the records may belong to, as they were read before the records."""

    def __init__(self, records: QuerySet[Any], per_page: int, programs: Iterable[Program]) -> None:
        super().__init__(records, per_page)
        self._records = records
        self._state = [(one.pk, one.slug, one.created_at, one.data_version) for one in programs]

    @cached_property
    def count(self) -> int:
        """Counted once for as long as the programs' data stand still."""
        try:
            asked = self._records.query.sql_with_params()
        except EmptyResultSet:
            return 0
        key = hashlib.sha256(repr(("count", self._state, asked)).encode()).hexdigest()
        return int(cache.get_or_set(key, self._records.count, _AN_HOUR) or 0)

    def page(self, number: int | str) -> "Page[Any]":
        number = self.validate_number(number)
        # The rows before the page are passed over by their ids, and never joined or sorted whole.
        ids = self._records.values_list("pk", flat=True)[
            (number - 1) * self.per_page : number * self.per_page
        ]
        return Page(self._records.filter(pk__in=list(ids)), number, self)
