"""What has to be forecast for a series, and which learnt constants answer each part."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from modelcore.arrays import Array
from modelcore.data.disease import Disease
from modelcore.data.observed import Observed
from modelcore.data.series import BEDS
from modelcore.models.trend import features
from modelcore.models.trend.tracks import Track, tracks

# Forecasts are learnt for this many weeks; `paths` carries them further.
WEEKS = 6

Role = Literal["cases", "deaths", "deaths-alone", "beds", "influenza", "influenza-in-season"]


@dataclass(frozen=True)
class Question:
    """One quantity to forecast, and the count that runs ahead of it, if there is one."""

    name: str
    role: Role
    own: Track
    disease: Disease
    lead: "Question | None" = None

    @property
    def level(self) -> Array:
        """log(1 + x) now, where x is the last week's count or the last day's beds."""
        return (features.bed_level if self.role == "beds" else features.count_level)(self.own)

    def features(self, member: "Member") -> features.Features:
        if self.lead is None:
            by_role = {"influenza": features.by_the_week, "influenza-in-season": features.seasonal}
            return by_role.get(self.role, features.counted)(self.own)
        found = features.foretold(member(self.lead))
        if self.role == "deaths":
            return found | features.following(self.own, self.lead.own)
        found["icu"] = np.full_like(self.level, self.name == "icu")
        return found | features.occupancy(self.own, self.lead.own)


# Answers with an outlook (see `outlook`) of the growth from `Question.level`.
Member = Callable[[Question], Array]


def questions(data: Observed) -> list[Question]:
    """One for each quantity that can be forecast, the leading count first."""
    asked: list[Question] = []
    for name, track in tracks(data).items():
        lead = asked[0] if asked and name != "admissions" else None
        asked.append(Question(name, _role(name, track, data), track, data.disease, lead))
    return asked


def _role(name: str, track: Track, data: Observed) -> Role:
    if name in BEDS:
        return "beds"
    if name == "deaths":
        return "deaths-alone" if data.signal == name else "deaths"
    if data.disease.id == "influenza":
        return "influenza" if np.isnan(track.season) else "influenza-in-season"
    return "cases"
