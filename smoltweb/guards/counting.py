"""Count requests by the minute: in Redis, which all processes share, or else in this process."""

import logging
import math
import threading
import time
from collections import Counter
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from redis import Redis

_log = logging.getLogger(__name__)
_WINDOW_SECONDS = 60
_REDIS_WAIT_SECONDS = 0.5
_REDIS_REST_SECONDS = 30  # after it fails, so that requests do not each wait for it


@cache
def _redis(url: str) -> "Redis":
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    wait = _REDIS_WAIT_SECONDS
    return Redis.from_url(url, socket_timeout=wait, socket_connect_timeout=wait, retry=Retry(NoBackoff(), 0))


class Tally:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._window = 0
        self._counts: Counter[str] = Counter()
        self._rest_until = 0.0

    def wait_for(self, who: str, limit: int) -> int:
        """Count a request. Returns the seconds to wait if it is over the limit, else 0. A limit of 0 is none."""
        if limit <= 0:
            return 0
        window, elapsed = divmod(time.time(), _WINDOW_SECONDS)
        count = max(self._count_here(who, int(window)), self._count_in_redis(who, int(window)))
        return math.ceil(_WINDOW_SECONDS - elapsed) if count > limit else 0

    def _count_here(self, who: str, window: int) -> int:
        with self._lock:
            if window != self._window:
                self._window, self._counts = window, Counter()
            self._counts[who] += 1
            return self._counts[who]

    def _count_in_redis(self, who: str, window: int) -> int:
        if not settings.REDIS_URL or time.monotonic() < self._rest_until:
            return 0
        from redis import RedisError

        # The queue's name tells apart the servers that share one Redis.
        key = f"{settings.JOB_QUEUE}:rate:{window}:{who}"
        try:
            steps = _redis(settings.REDIS_URL).pipeline()
            steps.incr(key)
            steps.expire(key, 2 * _WINDOW_SECONDS)
            return int(steps.execute()[0])
        except (RedisError, OSError, ValueError) as error:
            self._rest_until = time.monotonic() + _REDIS_REST_SECONDS
            _log.warning("Redis does not answer, so each process counts requests alone for now: %s", error)
            return 0


tally = Tally()
