"""Settings for jobs and their queue."""

import math

import environ
from django.core.exceptions import ImproperlyConfigured

_env = environ.Env()


def _above_zero(name: str, default: float) -> float:
    given = _env.str(name, "")
    try:
        number = float(given or default)
    except ValueError:
        number = math.nan
    if not 0 < number < 1e9:
        raise ImproperlyConfigured(f"{name} must be a number above 0 and below a billion, not “{given}”")
    return number


REDIS_URL = _env.str("REDIS_URL", "")
JOB_QUEUE = _env.str("SMOLTWEB_QUEUE", "smoltweb")
JOB_TIME_LIMIT_SECONDS = _above_zero("SMOLTWEB_JOB_TIME_LIMIT_SECONDS", 3600)
JOB_MOST_WAITING = math.ceil(_above_zero("SMOLTWEB_JOB_MOST_WAITING", 500))
JOB_SWEEP_SECONDS = _above_zero("SMOLTWEB_JOB_SWEEP_SECONDS", 10)
JOB_SILENCE_SECONDS = _above_zero("SMOLTWEB_JOB_SILENCE_SECONDS", 45)
if JOB_SILENCE_SECONDS < 2 * JOB_SWEEP_SECONDS:
    raise ImproperlyConfigured(
        "SMOLTWEB_JOB_SILENCE_SECONDS must be at least twice SMOLTWEB_JOB_SWEEP_SECONDS, "
        "or live workers would be taken for dead"
    )
