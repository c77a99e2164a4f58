"""The two simulated programs. They differ in the number of checks, and not in what one check holds."""

from dataclasses import dataclass

SLUG = "simulated"
DAYS = 112  # of trapping in each season
LINES_A_CHECK = 30
WAITING_DAYS = 7  # the last days of the season in progress are not yet approved


@dataclass(frozen=True)
class Size:
    name: str
    traps: int
    seasons: int
    checks_a_day: int  # at each trap, in the season in progress
    earlier_checks_a_day: int

    @property
    def checks_shown(self) -> int:
        return self.traps * DAYS * self.checks_a_day

    @property
    def checks(self) -> int:
        return self.checks_shown + (self.seasons - 1) * self.traps * DAYS * self.earlier_checks_a_day

    def __str__(self) -> str:
        return (
            f"{self.traps} traps, {self.seasons} seasons, {self.checks * LINES_A_CHECK:,} catch lines, "
            f"{self.checks_shown * LINES_A_CHECK:,} of them in the season shown"
        )


USUAL = Size("usual", traps=3, seasons=10, checks_a_day=2, earlier_checks_a_day=2)
LARGE = Size("large", traps=6, seasons=19, checks_a_day=10, earlier_checks_a_day=5)
SIZES = {size.name: size for size in (USUAL, LARGE)}
