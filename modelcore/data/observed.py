"""What a model sees: a series cut at the as-of date, cleaned and laid out day by day."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from modelcore.arrays import Array, Mask
from modelcore.data.disease import Disease
from modelcore.data.series import Phase, Series

# The counts that can follow infections, best first.
LEADING = ("cases", "admissions")
SIGNALS = (*LEADING, "deaths")


@dataclass(frozen=True)
class Finding:
    """Something a data check noticed, and what cleaning did about it."""

    kind: str
    column: str
    start: date
    end: date
    message: str
    # True when it bears on the forecast enough to be shown beside it.
    serious: bool = False


@dataclass(frozen=True, eq=False)
class Observed:
    """Every array has one value for each of `dates`, whose last is the as-of date.

    The first four mappings share their keys: the counts (`cases`, ...) that have data.
    """

    series: Series
    population: int
    disease: Disease
    dates: pd.DatetimeIndex
    # New counts for fitting: finite and never negative, with batches and backlogs spread back.
    # The weekday rhythm stays in. Days that no report covers hold an estimate.
    daily: dict[str, Array]
    # False where `daily` holds an estimate that no report covers.
    known: dict[str, Mask]
    # New counts as published, corrections and dumps included. A daily series has zero on a
    # day without a report; a weekly series has each week shared evenly among its days.
    reported: dict[str, Array]
    # Running totals as published, carried over days without a report.
    totals: dict[str, Array]
    # Beds in use, as `ward` and `icu`; NaN on days without a figure.
    occupancy: dict[str, Array]
    # In order and without gaps, from the outbreak's start to the as-of date.
    phases: tuple[Phase, ...]
    findings: tuple[Finding, ...]

    @property
    def as_of(self) -> date:
        return self.dates[-1].date()

    @property
    def days(self) -> int:
        return len(self.dates)

    @property
    def signal(self) -> str:
        """The count that follows infections most closely, out of those in the data."""
        return next(name for name in SIGNALS if name in self.daily)

    def day_number(self, day: date) -> int:
        """The position of `day` in the arrays; negative before the first."""
        return (day - self.dates[0].date()).days
