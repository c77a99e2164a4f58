"""The sizes of the model's noises and effects, and what is believed of them before the data."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_ndtr, softmax

COUNT = 7
FURTHEST_SCORE = 7.0
PASSAGE_LOG_SD = 0.6
CURVE_MEMORY = 0.9  # the double root of the curve's autoregression: it bends over about ten days
PULSE_SIZE = 3.0  # on the day of a pulse, passage takes a step three times the usual size
PULSE_CHANCES = np.array([0.005, 0.02, 0.08])  # equally likely
LEVEL_SD = 2.5  # of a trap's logit efficiency, about the pooled trials'
RUN_LEVEL_SD = 3.0  # of mean log passage

# The effect of one standard deviation of a covariate is of three kinds, each a (chance, mean, standard
# deviation): next to none, the usual one, and anything. So a river that breaks the rule can still say so.
Kinds = tuple[tuple[float, float, float], ...]
FLOW_ON_EFFICIENCY: Kinds = ((0.45, 0, 0.03), (0.45, -0.28, 0.13), (0.1, 0, 0.4))
FLOW_ON_PASSAGE: Kinds = ((0.6, 0, 0.03), (0.35, 0.25, 0.16), (0.05, 0, 0.7))
RISE_ON_PASSAGE: Kinds = ((0.45, 0, 0.04), (0.5, 0.7, 0.33), (0.05, 0, 1.5))
OTHER_ON_EFFICIENCY: Kinds = ((0.5, 0, 0.05), (0.25, 0, 0.4), (0.25, 0, 0.4))
OTHER_ON_PASSAGE: Kinds = ((0.4, 0, 0.05), (0.3, 0, 0.3), (0.3, 0, 1))
USUAL_FLOW_SD = 0.45  # of log discharge, in the river that the sizes for flow are stated for


@dataclass(frozen=True)
class Noise:
    """Each is a column, with a row for each chain or draw."""

    curve: np.ndarray  # the standard deviation of the curve's daily change of slope, near the run's peak
    passage: np.ndarray  # of the usual daily step in log passage
    passage_memory: np.ndarray
    efficiency: np.ndarray  # of logit efficiency about its level and covariates
    efficiency_memory: np.ndarray
    release: np.ndarray  # of logit efficiency between releases of one day
    coupling: np.ndarray  # the change in log passage that goes with a unit of efficiency's noise


def noise(scores: np.ndarray) -> Noise:
    """The priors, as transformations of COUNT independent standard normal scores."""
    z = np.clip(scores, -FURTHEST_SCORE, FURTHEST_SCORE).T[:, :, None]
    return Noise(
        curve=0.03 * np.exp(0.7 * z[0]),
        passage=0.3 * np.exp(PASSAGE_LOG_SD * z[1]),
        passage_memory=0.95 * expit(z[2] - 0.7),
        # An even chance that efficiency is all but steady, or wanders by about 0.5.
        efficiency=0.02 + 0.4 * expit(6 * z[3]) * np.exp(0.25 * z[3]),
        efficiency_memory=0.99 * expit(1.1 + 0.8 * z[4]),
        release=0.02 - 0.06 * log_ndtr(-z[5]),  # exponential
        coupling=0.15 * z[6],
    )


def step_sizes(log_passage: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The relative size of each day's step in the curve and in its noise, from passage on the days `known`.

    On a log scale a run is least regular where it starts and ends. One size for all days would let those
    few fish loosen the curve at the peak, where it would hide changes in efficiency and widen every outage.
    """
    days = np.arange(len(log_passage))
    weights = softmax(-((days[:, None] - days[known]) ** 2) / (2 * 3.0**2), axis=1)
    smooth = weights @ log_passage[known]
    below_peak = np.clip(smooth.max() - smooth - 1, 0, 3)
    return np.exp(0.4 * below_peak), np.exp(0.1 * below_peak)
