"""Readings and cone speed as daily covariates, with their gaps filled and measured."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from estimation.daily.effort import Effort
from estimation.errors import EstimationError
from estimation.selection import Selection, find, fold
from estimation.wording import listed

CONE_SPEED = "cone_rpm"
_MOST = 6
_FLOW = "discharge|flow|gauge|gage|stage"
# `auto` takes the best recorded reading of each kind, since two of a kind say the same thing.
_KINDS = (_FLOW, "turbid|secchi", CONE_SPEED)
_LOGGED = "discharge|flow|turbid|secchi"
_LEAST_RECORDED = 0.5
_FURTHEST = 5.0  # standard deviations, so that a typing slip cannot run away with a day


@dataclass(frozen=True, kw_only=True)
class Covariate:
    name: str
    unit: str
    logged: bool
    values: np.ndarray  # traps by days, in standard deviations from the mean
    scale: float  # that standard deviation
    recorded: np.ndarray  # whether each day has a reading
    doubt: np.ndarray  # the standard deviation of each day's filled-in value

    @property
    def is_flow(self) -> bool:
        return bool(re.search(_FLOW, fold(self.name)))

    @property
    def label(self) -> str:
        return "cone speed" if self.name == CONE_SPEED else self.name.replace("_", " ")


def choose(selection: Selection, effort: Effort, wanted: str) -> tuple[list[Covariate], list[Covariate]]:
    """The covariates to use, and the others that the season has."""
    series = _daily_means(selection, effort)
    units = {CONE_SPEED: "rpm", **dict(sorted({(r.variable, r.unit) for r in selection.season.readings}))}
    known = {name: one for name, means in series.items() if (one := _covariate(name, units[name], means))}
    if fold(wanted) == "none":
        names = []
    elif fold(wanted) == "auto":
        enough = [name for name, one in known.items() if one.recorded.mean() >= _LEAST_RECORDED]
        enough.sort(key=lambda name: -known[name].recorded.sum())
        kinds = ([name for name in enough if re.search(kind, fold(name))] for kind in _KINDS)
        names = [alike[0] for alike in kinds if alike]
    else:
        names = [_named(part, list(series), list(known)) for part in wanted.split(",") if part.strip()]
    names = sorted(set(names))
    if len(names) > _MOST:
        raise EstimationError("bad_option", f"Choose at most {_MOST} covariates.", option="covariates")
    return [known[name] for name in names], [one for name, one in known.items() if name not in names]


def _named(wanted: str, recorded: list[str], usable: list[str]) -> str:
    spelt = wanted.strip().replace(" ", "_")
    name = find(wanted, recorded) or find(CONE_SPEED if fold(spelt) == "cone_speed" else spelt, recorded)
    if name is None:
        advice = f"Choose from {listed(usable, 40)}, or" if usable else "It has none that varies, so"
        message = f"This site has no reading “{wanted.strip()}” during trapping. {advice} use auto or none."
        raise EstimationError("unknown_covariate", message, option="covariates")
    if name not in usable:
        message = f"“{name}” never changes, or was read on fewer than three days of trapping. Leave it out."
        raise EstimationError("constant_covariate", message, option="covariates")
    return name


def _daily_means(selection: Selection, effort: Effort) -> dict[str, np.ndarray]:
    """Traps by days, NaN where there is none. A reading at any trap of the site stands for the river."""
    cells: defaultdict[str, defaultdict[tuple[int, int], list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for reading in selection.season.readings:
        if reading.trap in selection.site_traps and abs(reading.value) < 1e100:
            for trap in range(len(effort.traps)):
                cells[reading.variable][trap, effort.place(reading.day)].append(reading.value)
    for one in selection.sets:
        if one.status == "fished" and one.cone_rpm is not None and abs(one.cone_rpm) < 1e100:
            for share in one.days:
                cells[CONE_SPEED][effort.traps.index(one.trap), effort.place(share.day)].append(one.cone_rpm)
    found = {}
    for name in sorted(cells):
        means = np.full(effort.catch.shape, np.nan)
        for (trap, day), values in cells[name].items():
            if 0 <= day < len(effort.days):
                means[trap, day] = math.fsum(values) / len(values)
        if not np.isnan(means).all():
            found[name] = means
    return found


def _covariate(name: str, unit: str, means: np.ndarray) -> Covariate | None:
    read = ~np.isnan(means)
    recorded = read.any(axis=0)
    if recorded.sum() < 3:
        return None
    logged = bool(re.search(_LOGGED, fold(name)) and means[read].min() >= 0 and means[read].max() > 0)
    if logged:
        means = np.log(np.maximum(means, means[read & (means > 0)].min() / 2))
    days, values = np.arange(means.shape[1]), np.zeros(means.shape)
    for trap, row in enumerate(means):
        if read[trap].any():
            values[trap] = np.interp(days, days[read[trap]], row[read[trap]] - row[read[trap]].mean())
    if (scale := float(values[read].std())) <= 1e-9 * np.abs(means[read]).max():
        return None
    values = np.clip(values / scale, -_FURTHEST, _FURTHEST)
    doubt = _filling_doubt(values.mean(axis=0), days[recorded])
    return Covariate(
        name=name, unit=unit, logged=logged, values=values, scale=scale, recorded=recorded, doubt=doubt
    )


def _filling_doubt(values: np.ndarray, read_on: np.ndarray) -> np.ndarray:
    """The error of a random walk tied to the readings on either side, and never more than their spread."""
    step = np.mean(np.diff(values[read_on]) ** 2 / np.diff(read_on))
    days, far = np.arange(len(values)), 1e9
    edges = np.concatenate([[-far], read_on, [far]])
    after = np.searchsorted(edges, days)
    since, until = days - edges[after - 1], edges[after] - days
    return np.asarray(np.sqrt(np.minimum(1, step * since * until / (since + until))))
