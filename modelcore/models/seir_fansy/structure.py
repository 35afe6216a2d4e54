"""SEIR-fansy's compartments, fixed parameters and settings."""

from collections.abc import Mapping

from pydantic import Field

from modelcore.inference.flows import Flow, Flows, Infection
from modelcore.protocol import Constant, Settings

_DISEASE = (
    Flow("E", "U", "(1 - r) / D_e"),
    Flow("E", "P", "r * (1 - f) / D_e"),
    Flow("E", "F", "r * f / D_e"),
    Flow("U", "RU", "1 / (beta_1 * D_r)"),
    Flow("U", "DU", "delta_1 * m"),
    Flow("P", "RR", "1 / D_r"),
    Flow("P", "DR", "m"),
    Flow("F", "RU", "beta_2 / D_r"),
    Flow("F", "DU", "m / delta_2"),
)
_LIVING = ("E", "U", "P", "F", "RU", "RR")

# Each natural death is replaced by a birth, which conserves the population.
FLOWS = Flows(
    states={
        "S": "Susceptible",
        "E": "Exposed",
        "U": "Untested",
        "P": "Tested positive",
        "F": "False negative",
        "RU": "Recovered, unreported",
        "RR": "Recovered, reported",
        "DU": "Dead, unreported",
        "DR": "Dead, reported",
    },
    infection=Infection("S", "E", "beta", {"P": "alpha_p", "U": "alpha_u", "F": "1"}),
    transitions=(*_DISEASE, *(Flow(state, "S", "mu") for state in _LIVING)),
    step="euler",
)

OUTPUTS = {
    "cases": "E>P",
    "deaths": "P>DR",
    "recovered": "P>RR",
    "unreported_deaths": "U>DU + F>DU",
    "all_active": "U + P + F",
}

NATURAL_DEATH_RATE = 3.95e-5

CONSTANTS = {
    "alpha_p": Constant(0.5, "infectiousness of positives, against false negatives"),
    "alpha_u": Constant(0.7, "infectiousness of the untested, against false negatives"),
    "beta_1": Constant(0.6, "recovery time of the untested, against positives"),
    "beta_2": Constant(0.7, "recovery rate of false negatives, against positives"),
    "delta_1": Constant(0.3, "death rate of the untested, against positives"),
    "delta_2": Constant(0.7, "death rate of positives, against false negatives"),
    "f": Constant(0.3, "share of tests that miss an infection"),
    "D_e": Constant(5.2, "days from infection to being infectious"),
    "D": Constant(17.8, "days from a positive test to recovery or death"),
}


class FansySettings(Settings):
    tested: float = Field(
        default=0.2, gt=0, le=1, description="the assumed chance that an infected person is tested"
    )
    fatality: float | None = Field(
        default=None, gt=0, le=0.5, description="the share of closed cases that died"
    )
    fit_tested: bool = Field(
        default=False, description="whether the paper's method fits the chance of being tested"
    )
    exposed_ratio: float = Field(
        default=3.0, gt=0, le=100, description="the paper's first exposed for each infectious"
    )


def parameters(
    constants: Mapping[str, float], tested: float, fatality: float, pace: float
) -> dict[str, float]:
    """All but transmission and N; `fatality` is the share of closed cases that died."""
    days = max(constants["D"] * pace, 2.5)
    return {
        **constants,
        "f": min(constants["f"], 0.9),
        "D_e": max(constants["D_e"] * pace, 1.05),
        "r": tested,
        "m": fatality / days,
        "D_r": days / (1 - fatality),
        "mu": NATURAL_DEATH_RATE,
    }
