"""The beds and staff that one trajectory needs at each level of care, and what is lacking."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from modelcore.planning.assumptions import LEVELS, STAFF, Assumptions


def facilities(
    trajectory: pd.DataFrame, assumed: Assumptions, icu_in_ward: bool = False
) -> pd.DataFrame:
    """Columns level, patients, beds and each kind of staff, at each level's own peak.

    `icu_in_ward` says that the trajectory's ward counts the ICU patients too.
    """
    patients = _patients(trajectory, assumed, icu_in_ward)
    needs = _needs(patients, assumed)
    rows = {level: need.max() for level, need in needs.items()}
    table = pd.DataFrame(rows).T.reindex(patients.columns, fill_value=0).astype(int)
    table.insert(0, "patients", _whole(patients.max()))
    return table.rename_axis("level").reset_index()


def gaps(
    trajectory: pd.DataFrame,
    assumed: Assumptions,
    capacity: Mapping[str, float | None],
    icu_in_ward: bool = False,
) -> pd.DataFrame:
    """Columns resource, need, available, shortfall and first_short, for beds and then staff.

    The need is that of the busiest day. The last three are missing where nobody has said what
    is available.
    """
    needs = _needs(_patients(trajectory, assumed, icu_in_ward), assumed)
    # Ward capacity is counted as the ward's patients are.
    ward = needs["health_centre"]["beds"] + needs["hospital"]["beds"]
    if icu_in_ward:
        ward = ward + needs["icu"]["beds"]
    resources = {
        "ward_beds": (ward, capacity["ward"]),
        "icu_beds": (needs["icu"]["beds"], capacity["icu"]),
    }
    if "care_centre" in needs:
        resources["care_centre_beds"] = (needs["care_centre"]["beds"], assumed.care_centre_beds)
    everywhere = pd.concat(needs.values()).groupby(level=0).sum()
    resources |= {staff: (everywhere[staff], getattr(assumed, staff)) for staff in STAFF}
    table = pd.DataFrame(
        [(name, *_gap(need, available)) for name, (need, available) in resources.items()],
        columns=["resource", "need", "available", "shortfall", "first_short"],
    )
    table["first_short"] = pd.to_datetime(table["first_short"])
    return table.astype({"available": "Int64", "shortfall": "Int64"})


def _gap(need: pd.Series, available: float | None) -> tuple[object, ...]:
    most = int(need.max())
    if available is None:
        return most, None, None, None
    short = need.index[need > available]
    return most, int(available), max(most - int(available), 0), short[0] if len(short) else None


def _patients(trajectory: pd.DataFrame, assumed: Assumptions, icu_in_ward: bool) -> pd.DataFrame:
    """By date and level. Ward and ICU are the forecast's own, so the plan and the charts agree."""
    days = trajectory.set_index("date")
    ward = (days["ward"] - days["icu"]).clip(lower=0) if icu_in_ward else days["ward"]
    levels = {
        "health_centre": ward * assumed.health_centre_share,
        "hospital": ward * (1 - assumed.health_centre_share),
        "icu": days["icu"],
    }
    if "active" in days:
        outside = (days["active"] - ward - days["icu"]).clip(lower=0)
        centres = (days["active"] * assumed.care_centre_share).clip(upper=outside)
        levels = {"home": outside - centres, "care_centre": centres} | levels
    return pd.DataFrame(levels)


def _needs(patients: pd.DataFrame, assumed: Assumptions) -> dict[str, pd.DataFrame]:
    """For each level with beds, the beds and staff by date."""
    needs = {}
    for level in filter(patients.__contains__, LEVELS):
        beds = _whole(patients[level] / assumed.occupancy)
        staff = {name: _whole(beds * getattr(assumed, f"{level}_{name}") / 100) for name in STAFF}
        needs[level] = pd.DataFrame({"beds": beds, **staff})
    return needs


def _whole(values: pd.Series) -> pd.Series:
    """Rounded up, but not for an error in the last digit."""
    return pd.Series(np.ceil(values.to_numpy().round(6)).astype(int), values.index)
