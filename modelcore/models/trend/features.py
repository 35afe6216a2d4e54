"""What the learnt models are told about a series. Time runs along the last axis here.

Growth is a difference of log(1 + count), passed through `_soft` so that one wild week cannot
dominate. Nothing here knows the date, except `seasonal`.
"""

import numpy as np

from modelcore.arrays import WEEK, Array
from modelcore.models.trend.tracks import DAYS, Track

Features = dict[str, Array]

# The share of a week's cases whose deaths are reported 0, 1, 2 and 3 weeks later.
DEATH_LAGS = np.array([0.2, 0.35, 0.3, 0.15])


def log_count(count: Array) -> Array:
    return np.log1p(np.maximum(count, 0))


def weeks(daily: Array) -> Array:
    """Weekly totals, the latest first."""
    return daily.reshape(*daily.shape[:-1], -1, WEEK).sum(axis=-1)[..., ::-1]


def count_level(track: Track) -> Array:
    """The level that a count's forecast starts from."""
    return log_count(track.daily[..., -WEEK:].sum(axis=-1))


def bed_level(track: Track) -> Array:
    return log_count(track.daily[..., -1])


def following(own: Track, lead: Track) -> Features:
    """For deaths, which recent cases foretell."""
    found = counted(own)
    deaths, cases = weeks(own.daily), weeks(lead.daily)
    due = np.stack([cases[..., lag : lag + 4] @ DEATH_LAGS for lag in range(8)], axis=-1) + 1
    for span in (2, 4, 8):
        ratio = (deaths[..., :span].sum(axis=-1) + 0.5) / due[..., :span].sum(axis=-1)
        found[f"due by {span} weeks"] = _soft(log_count(ratio * due[..., 0]) - count_level(own))
        found[f"coming by {span} weeks"] = _soft(
            log_count(ratio * cases[..., 0]) - count_level(own)
        )
    found["fatality"] = _fatality(own, lead)
    return found | {f"lead {name}": value for name, value in counted(lead).items()}


def foretold(outlook: Array) -> Features:
    """The lead's own median forecast."""
    return {f"lead in week {n + 1}": outlook[..., n, 0] for n in (0, 1, 3)}


def occupancy(own: Track, lead: Track) -> Features:
    """For beds, which recent cases foretell."""
    beds, level = log_count(own.daily), bed_level(own)
    smooth = log_count(weeks(own.daily) / WEEK)
    found = {f"growth in {n} days": _soft(level - beds[..., -1 - n]) for n in (1, 3, 7)}
    found |= {f"growth {n}": _soft(smooth[..., n] - smooth[..., n + 1]) for n in range(4)}
    found["above the week"] = _soft(level - smooth[..., 0])
    found["small"] = 1 / np.sqrt(1 + own.daily[..., -1] / 4)
    found["jitter"] = np.log(np.abs(np.diff(beds[..., -3 * WEEK :], 2)).mean(axis=-1) + 0.01)
    # With under a week of figures, `peak` is a part of a week and would make any level a record.
    peak = np.maximum(log_count(own.peak / WEEK), smooth[..., 0])
    found["below peak"] = np.arcsinh(level - peak)
    wanted = ("growth 0", "growth 1", "growth 2", "last 4 days", "weekly jitter", "small")
    cases = counted(lead)
    return found | {f"lead {name}": cases[name] for name in wanted}


def by_the_week(own: Track) -> Features:
    """For influenza, which is mostly counted by the week."""
    wanted = (*(f"growth {n}" for n in range(5)), "small", "per head", "weekly jitter")
    every, totals = counted(own), weeks(own.daily)
    found = {name: every[name] for name in (*wanted, "below recent high", "above recent low")}
    found["above three weeks"] = _soft(count_level(own) - log_count(totals[..., :3].mean(axis=-1)))
    found["wave per head"] = log_count(1e5 * totals.sum(axis=-1) / own.people)
    return found


def seasonal(own: Track) -> Features:
    angle = 2 * np.pi * own.season
    return by_the_week(own) | {"season cos": np.cos(angle), "season sin": np.sin(angle)}


def counted(track: Track) -> Features:
    """For any count, from its own past alone."""
    logs, level = log_count(weeks(track.daily)), count_level(track)
    published = log_count(weeks(track.published))
    on_the_week = log_count(track.daily[..., WEEK:]) - log_count(track.daily[..., :-WEEK])
    growth = {f"growth {n}": logs[..., n] - logs[..., n + 1] for n in range(5)}
    growth |= {f"last {n} days": _change(track.daily, n) for n in (1, 2, 4)}
    growth |= {
        "growth 5 to 7": (logs[..., 5] - logs[..., 7]) / 2,
        "growth 7 to 11": (logs[..., 7] - logs[..., 11]) / 4,
        "3 days a week ago": _change(track.daily, 3, ago=WEEK),
        "week to 3 days ago": _change(track.daily, WEEK, ago=3),
        "median growth": np.median(on_the_week[..., -WEEK:], axis=-1),
        "median day": log_count(WEEK * np.median(track.daily[..., -WEEK:], axis=-1)) - level,
        "published 0": published[..., 0] - level,
        "published 1": published[..., 1] - logs[..., 1],
    }
    return {name: _soft(value) for name, value in growth.items()} | {
        "daily jitter": _jitter(np.diff(on_the_week[..., -4 * WEEK :])),
        "weekly jitter": _jitter(np.diff(published[..., :9], 2)),
        "silent days": (track.published[..., -3 * WEEK :] <= 0).mean(axis=-1),
        "short": 1 - track.days / DAYS,
        "small": 1 / np.sqrt(1 + np.expm1(level) / 4),
        "per head": np.log1p(1e5 * np.exp(level) / track.people),
        "total per head": np.log1p(1e3 * track.total / track.people),
        "below peak": np.arcsinh(level - log_count(track.peak)),
        "below recent high": np.arcsinh(level - logs.max(axis=-1)),
        "above recent low": np.arcsinh(level - logs.min(axis=-1)),
        "share of total": np.arcsinh((level - log_count(track.total) + 3) / 2),
    }


def _change(daily: Array, days: int, ago: int = 0) -> Array:
    """The growth of a few days on the same weekdays a week before."""
    now, before = (daily[..., end - days : end] for end in (DAYS - ago, DAYS - ago - WEEK))
    return log_count(now.sum(axis=-1)) - log_count(before.sum(axis=-1))


def _fatality(deaths: Track, cases: Track) -> Array:
    died = weeks(deaths.daily)[..., :3].sum(axis=-1) + 0.5
    fell_ill = weeks(cases.daily)[..., 2:5].sum(axis=-1) + 30
    return np.clip(np.log(died / fell_ill), -7, -2)


def _jitter(changes: Array) -> Array:
    return np.log(np.abs(changes).mean(axis=-1) + 0.03)


def _soft(growth: Array) -> Array:
    return np.arcsinh(2 * growth) / 2
