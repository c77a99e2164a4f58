"""How long jobs wait for one thing or another. It all follows from three settings."""

from datetime import timedelta

from django.conf import settings

SWEEP_SECONDS = settings.JOB_SWEEP_SECONDS
BEAT_SECONDS = SWEEP_SECONDS / 2
DEAD_AFTER = timedelta(seconds=settings.JOB_SILENCE_SECONDS)
RESEND_AFTER = timedelta(seconds=6 * SWEEP_SECONDS)
# Work that has not noticed its time limit by now is killed, or left behind if it is a thread.
GIVE_UP_SECONDS = settings.JOB_TIME_LIMIT_SECONDS + 6 * SWEEP_SECONDS


def in_words(seconds: float) -> str:
    for unit, length in (("hour", 3600), ("minute", 60)):
        if seconds % length == 0:
            return f"{seconds / length:.0f} {unit}{'s' * (seconds != length)}"
    return f"{seconds:g} second{'s' * (seconds != 1)}"
