"""Made-up records for three sites in a row."""

from estimation import Histories, Trap
from tests.estimation.seasons import published, release

TRAPS = tuple(Trap(name=name, site=name, river_km=km) for name, km in (("Low", 0), ("Top", 20), ("Mid", 9)))


def marking(day, trap, released, *marks, **details):
    return release(day, released, trap=trap, marks=marks, **{"purpose": "between_traps", **details})


def histories(text):
    """'110:4:1 011:2' is four 110 fish let go, one lost, and two 011 fish let go."""
    rows = [[*word.split(":"), 0] for word in text.split()]
    return Histories(*zip(*((row[0], int(row[1]), int(row[2])) for row in rows), strict=True))


def chena(name):
    return published(f"chena-{name}")
