"""Priors of the fixed terms. Each is one of three normal distributions, and the data choose which."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from estimation.daily import priors
from estimation.daily.covariates import Covariate

_KINDS = 3
_COMBINATIONS = np.array(list(product(range(_KINDS), repeat=3)))


@dataclass(frozen=True)
class Beliefs:
    """The first three are terms by kinds. A chain's `kinds` say which one each term has at present."""

    log_chance: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    by_covariate: np.ndarray  # the places of each one's three terms

    def normal(self, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        terms = np.arange(len(self.mean))
        return self.mean[terms, kinds], self.sd[terms, kinds]

    def log_prior(self, kinds: np.ndarray) -> np.ndarray:
        return np.asarray(self.log_chance[np.arange(len(self.mean)), kinds].sum(axis=-1))

    def widest(self, chains: int) -> np.ndarray:
        return np.full((chains, len(self.mean)), _KINDS - 1)

    def alternatives(self, kinds: np.ndarray, covariate: int) -> np.ndarray:
        """Every choice of kinds for one covariate's terms, on a new first axis."""
        every = np.tile(kinds, (len(_COMBINATIONS), 1, 1))
        every[:, :, self.by_covariate[covariate]] = _COMBINATIONS[:, None]
        return every


def beliefs(traps: int, covariates: list[Covariate], *, shrink: bool) -> Beliefs:
    """Without `shrink`, the user has said that each covariate acts on efficiency."""
    on_efficiency = [_on_efficiency(one, shrink) for one in covariates]
    on_passage = [
        _kinds(one, of_flow, priors.OTHER_ON_PASSAGE)
        for of_flow in (priors.FLOW_ON_PASSAGE, priors.RISE_ON_PASSAGE)
        for one in covariates
    ]
    level, run = (np.tile([1, 0, sd], (_KINDS, 1)) for sd in (priors.LEVEL_SD, priors.RUN_LEVEL_SD))
    chance, mean, sd = np.array([*[level] * traps, *on_efficiency, run, *on_passage]).transpose(2, 0, 1)
    count = len(covariates)
    places = traps + np.arange(count)[:, None] + [0, count + 1, 2 * count + 1]
    return Beliefs(np.log(chance / chance.sum(axis=1, keepdims=True)), mean, sd, places)


def _on_efficiency(covariate: Covariate, shrink: bool) -> np.ndarray:
    kinds = _kinds(covariate, priors.FLOW_ON_EFFICIENCY, priors.OTHER_ON_EFFICIENCY)
    if not shrink:
        kinds[0, 1:] = kinds[-1, 1:]
    return kinds


def _kinds(covariate: Covariate, of_flow: priors.Kinds, of_others: priors.Kinds) -> np.ndarray:
    if not covariate.is_flow:
        return np.array(of_others)
    # A river whose flow varies more has larger effects for each standard deviation of it.
    size = np.clip(covariate.scale / priors.USUAL_FLOW_SD, 0.3, 2) if covariate.logged else 1
    return np.asarray(np.array(of_flow) * [1, size, size])
