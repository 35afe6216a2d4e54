"""How held-out forecasts did in each state of an outbreak, as it could be seen at the origin."""

import numpy as np
import pandas as pd

from benchmarks.train.blending import whole_counts
from benchmarks.train.descent import LEVELS
from benchmarks.train.lessons import Lesson
from modelcore.arrays import WEEK, Array, Mask
from modelcore.bands import HUB_LEVELS
from modelcore.models.trend.blended import SKILL_SHOWN_DAYS
from modelcore.models.trend.cautions import FEW_BEDS, LEAST_WEEK, RISE, SURGE
from modelcore.models.trend.features import weeks
from modelcore.models.trend.questions import Question

_WEEK = SKILL_SHOWN_DAYS // WEEK - 1


def by_regime(lessons: list[Lesson], outlooks: Array) -> pd.DataFrame:
    """`outlooks` are for the lessons' judged rows, in order. No training weight is used.

    WIS is summed per head, and is relative to forecasting no change.
    """
    rows = []
    ends = np.cumsum([lesson.judged.sum() for lesson in lessons])
    for lesson, outlook in zip(lessons, np.split(outlooks, ends[:-1]), strict=True):
        question, judged = lesson.question, lesson.judged
        level, people = question.level[judged], question.own.people[judged]
        counts = whole_counts(outlook, lesson.growth[judged], level, HUB_LEVELS)[..., _WEEK]
        quantiles, truth = counts[:-1], counts[-1]
        low, median, high = (quantiles[HUB_LEVELS.index(share)] for share in (0.025, 0.5, 0.975))
        error = (truth - quantiles).T
        wis = 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=1) / people
        unchanged = np.abs(truth - np.expm1(level)) / people
        for regime, within in _regimes(question).items():
            if (seen := within[judged] & np.isfinite(truth)).any():
                rows.append(
                    {
                        "target": question.name,
                        "regime": regime,
                        "forecasts": seen.sum(),
                        "relative WIS": wis[seen].sum() / unchanged[seen].sum(),
                        "outcome / median": np.median((truth[seen] + 1) / (median[seen] + 1)),
                        "below 95%": (truth < low)[seen].mean(),
                        "above 95%": (truth > high)[seen].mean(),
                    }
                )
    return pd.DataFrame(rows)


def _regimes(question: Question) -> dict[str, Mask]:
    """Mostly by the leading count's growth in both of the last two weeks."""
    lead = weeks((question.lead or question).own.daily)
    factors = lead[:, :2] / np.maximum(lead[:, 1:3], 1)
    slowest, fastest = factors.min(axis=1), factors.max(axis=1)
    large = lead[:, 2] >= LEAST_WEEK
    low = weeks(question.own.daily)[:, 0] < question.own.peak / 3
    return {
        "all": np.ones_like(large),
        "surge": large & (slowest >= SURGE),
        "rising from low": large & (slowest >= RISE) & low,
        "flat": large & (slowest > 0.85) & (fastest < 1.15),
        "falling": large & (fastest <= 0.85),
        f"{FEW_BEDS} or fewer": question.level <= np.log1p(FEW_BEDS),
    }
