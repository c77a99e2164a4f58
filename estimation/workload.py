"""Refuse at once what would take hours. Each limit is far above any real season."""

from datetime import date

from estimation.errors import EstimationError
from estimation.season import Season

MOST_STRATA = 10_000  # as many as a stored table has room for
MOST_DAYS = 3_660
MOST_DRAWS = 2_500_000_000  # a million replicates of a three-year season
MOST_TRIAL_SETS = 100_000_000  # each trial looks through every set


def refuse_many_strata(strata: int) -> None:
    if strata > MOST_STRATA:
        message = f"There are {strata:,} strata, and at most {MOST_STRATA:,} can be used. Use longer ones."
        raise EstimationError("too_many_strata", message)


def refuse_long_season(first: date, last: date) -> None:
    if (last - first).days >= MOST_DAYS:
        message = f"The sets run from {first} to {last}, too long for one season. Check their dates."
        raise EstimationError("season_too_long", message)


def refuse_many_trials(trials: int, sets: int) -> None:
    if trials * sets > MOST_TRIAL_SETS:
        message = (
            f"With {sets:,} sets, at most {MOST_TRIAL_SETS // sets:,} releases can be used, not {trials:,}. "
            "Enter the fish that were let go together as one release."
        )
        raise EstimationError("too_many_trials", message)


def refuse_many_draws(replicates: int, draws_each: int) -> None:
    if replicates * draws_each > MOST_DRAWS:
        message = f"With so much to draw, ask for at most {MOST_DRAWS // draws_each:,} replicates, or normal limits."
        raise EstimationError("too_many_replicates", message, option="replicates")


def refuse_many_estimates(season: Season, estimates: int, interval: str, replicates: int) -> None:
    """For a method that makes one estimate of the season after another."""
    if interval == "bootstrap":
        days = {share.day for trap_set in season.sets for share in trap_set.days}
        refuse_many_draws(replicates, estimates * min(len(days), MOST_DAYS))
