"""The one decision of which releases are open. `isOpen` in static/js/queries.js makes it with no signal."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from fieldlog.models import Release, Trap
from fieldlog.vocabulary import Purpose

_USUALLY_CLOSED = 10  # days after a release


def is_open(release: Any, start: datetime, end: datetime, *, same_site: bool) -> bool:
    """Whether the marks of a release, or of its entry, are expected in a trap at some time in the period."""
    reaches = same_site or release.purpose != Purpose.EFFICIENCY
    closes_at = release.released_at + timedelta(days=release.open_days)
    return bool(reaches and release.released_at < end and start < closes_at)


def maybe_open_since(moment: datetime) -> Q:
    """Every release that closes at or after the moment, and few others."""
    return Q(released_at__gte=moment - timedelta(days=_USUALLY_CLOSED)) | Q(open_days__gt=_USUALLY_CLOSED)


def takes_recaptures(release: Release, trap: Trap, start: datetime, end: datetime) -> bool:
    """Whether to offer it at a check. One that has a total of recaptures takes none from checks."""
    same_site = release.trap.site_id == trap.site_id
    return release.recaptured is None and is_open(release, start, end, same_site=same_site)
