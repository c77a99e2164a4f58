import pytest
from django.db import IntegrityError, transaction

from fieldlog.models import Term
from fieldlog.writes.inserting import insert_rows


def test_rows_are_let_go_as_they_are_written(program):
    held = []

    class Name(str):
        def __del__(self):
            held.remove(str(self))

    def rows():
        for number in range(500):
            assert len(held) < 10
            held.append(f"{number}% ?")
            yield program.pk, "species", Name(held[-1])

    insert_rows(Term, ["program", "vocabulary", "name"], rows())
    assert [*program.terms.values_list("name", flat=True)] == [f"{number}% ?" for number in range(500)]


def test_a_row_that_breaks_a_constraint_raises_djangos_error(program):
    with pytest.raises(IntegrityError), transaction.atomic():
        insert_rows(Term, ["program", "vocabulary", "name"], [(program.pk, "species", "coho")] * 2)
    assert not program.terms.exists()
