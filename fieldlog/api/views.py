from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.http import HttpResponseBase

from fieldlog.access import programs_of
from fieldlog.api import filters, serializers
from fieldlog.api.endpoint import Readable
from fieldlog.api.records import LongList
from fieldlog.api.setting_up import SetUp
from fieldlog.api.writing import WritableRecords
from fieldlog.models import AdultSample, CatchLine, Program, Reading, Release, Season, Site, Trap, TrapSet
from fieldlog.setup.forms import SeasonForm, SiteForm, TrapForm

_RECAPTURED = (
    CatchLine.objects.filter(release=OuterRef("pk"), trap_set__deleted_at=None)
    .order_by()
    .values("release")
    .annotate(fish=Sum("count"))
    .values("fish")
)


class Programs(Readable):
    """The programs that you are a member of."""

    serializer_class = serializers.ProgramSerializer
    lookup_field = "slug"
    lookup_value_regex = r"[-\w]+"

    def get_queryset(self) -> QuerySet[Program]:
        return programs_of(self.request.user)


class Sites(SetUp):
    """Places on a river. The traps of one site share its passage."""

    queryset = Site.objects.order_by("id")
    serializer_class = serializers.SiteSerializer
    form = SiteForm


class Traps(SetUp):
    """The traps of each site."""

    queryset = Trap.objects.order_by("id")
    serializer_class = serializers.TrapSerializer
    filterset_class = filters.TrapFilters
    form = TrapForm


class Seasons(SetUp):
    """Named ranges of trap days."""

    queryset = Season.objects.order_by("id")
    serializer_class = serializers.SeasonSerializer
    form = SeasonForm


class Sets(WritableRecords):
    """Periods of one trap, each with the catch and readings of the check that ended it."""

    queryset = TrapSet.objects.select_related("trap__site").prefetch_related("catch", "readings")
    serializer_class = serializers.SetSerializer
    filterset_class = filters.SetFilters

    def listing(self, rows: Any) -> HttpResponseBase:
        return super().listing(rows.prefetch_related(None).prefetch_related("readings"))

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args and kwargs.get("many"):
            kwargs["context"] = {**self.get_serializer_context(), "catch": serializers.catch_of(args[0])}
        return super().get_serializer(*args, **kwargs)


class Catch(LongList):
    """The catch lines of sets, one to a row. They are written with their set."""

    queryset = (
        CatchLine.objects.filter(trap_set__deleted_at=None)
        .select_related("trap_set__trap__site")
        .order_by("trap_set__end", "trap_set__start", "trap_set_id", "id")
    )
    program_path = "trap_set__program"
    serializer_class = serializers.CatchRowSerializer
    filterset_class = filters.CatchFilters


class Releases(WritableRecords):
    """Marked or hatchery fish let go."""

    queryset = (
        Release.objects.select_related("trap__site")
        .annotate(recaptured_in_checks=Subquery(_RECAPTURED))
        .order_by("released_at", "name", "id")
    )
    serializer_class = serializers.ReleaseSerializer
    filterset_class = filters.ReleaseFilters


class Readings(WritableRecords):
    """Measurements of the river, at a check or apart from one."""

    queryset = Reading.objects.select_related("trap__site")
    serializer_class = serializers.ReadingSerializer
    filterset_class = filters.ReadingFilters


class AdultSamples(WritableRecords):
    """Returning adults, examined for the mark that a season's smolts were given."""

    queryset = AdultSample.objects.all()
    serializer_class = serializers.AdultSampleSerializer
    filterset_class = filters.AdultSampleFilters
