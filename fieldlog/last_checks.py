from django.db.models import OuterRef, Subquery

from fieldlog.models import Program, TrapSet


def last_checks(program: Program) -> dict[int, TrapSet]:
    """The latest check of each trap that has one, by the trap's id, in one query."""
    latest = TrapSet.objects.live().filter(trap=OuterRef("pk")).order_by("-end", "-start").values("pk")[:1]
    ids = program.traps.values_list(Subquery(latest))
    return {check.trap_id: check for check in TrapSet.objects.filter(pk__in=ids)}
