"""The simulated rivers. They were fixed before any method was tried: add to them, but do not tune them."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A kind of river. Each season draws its own levels, evenly, from the ranges."""

    name: str
    family: Literal["first", "other"] = "first"  # simulated by river.py, or by other_rivers.py
    peaks: tuple[int, ...] = (1,)  # the numbers of peaks to choose from
    pulses: bool = False  # floods bring fish
    wanders: bool = False  # efficiency drifts from day to day
    falls_with_flow: bool = False
    surprises: bool = False  # other family only: efficiency may rise with flow, or step when the trap moves
    outages: Literal["none", "random", "floods"] = "none"
    two_traps: bool = False  # side by side, with spells at half cone and stopped sets
    efficiency: tuple[float, float] = (0.02, 0.15)
    weekly_marks: tuple[int, int] = (100, 300)


_ROWS = (
    Scenario(name="steady"),
    Scenario(name="wandering", wanders=True),
    Scenario(name="outages", peaks=(2,), outages="random"),
    Scenario(name="pulses", peaks=(2,), pulses=True, wanders=True, outages="random"),
    Scenario(name="flow", peaks=(1, 2), pulses=True, falls_with_flow=True),
    Scenario(name="flood-outages", peaks=(1, 2), pulses=True, falls_with_flow=True, outages="floods"),
    Scenario(name="sparse", wanders=True, outages="random", efficiency=(0.02, 0.04), weekly_marks=(100, 150)),
    Scenario(name="two-traps", peaks=(1, 2), wanders=True, outages="random", two_traps=True),
    Scenario(name="other-steady", family="other", peaks=(1, 2)),
    Scenario(name="other-wandering", family="other", peaks=(1, 2), wanders=True),
    Scenario(name="other-flow", family="other", peaks=(1, 2), falls_with_flow=True),
    Scenario(
        name="other-floods", family="other", peaks=(1, 2), pulses=True, falls_with_flow=True, outages="floods"
    ),
    Scenario(
        name="other-mixed",
        family="other",
        peaks=(1, 2),
        pulses=True,
        wanders=True,
        falls_with_flow=True,
        surprises=True,
        outages="random",
    ),
)

SCENARIOS = {scenario.name: scenario for scenario in _ROWS}
