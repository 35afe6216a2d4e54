"""SAPHIRE's compartments, fixed parameters and settings."""

from collections.abc import Mapping

from pydantic import Field

from modelcore.inference.flows import Flow, Flows, Infection
from modelcore.protocol import Constant, Settings

FLOWS = Flows(
    states={
        "S": "Susceptible",
        "E": "Exposed",
        "P": "Presymptomatic",
        "I": "Reported",
        "A": "Unreported",
        "H": "Isolated",
        "R": "Removed",
    },
    infection=Infection("S", "E", "b", {"P": "alpha", "A": "alpha", "I": "1"}),
    transitions=(
        Flow("E", "P", "1 / D_e"),
        Flow("P", "I", "r / D_p"),
        Flow("P", "A", "(1 - r) / D_p"),
        Flow("I", "H", "1 / D_q"),
        Flow("I", "R", "1 / D_i"),
        Flow("A", "R", "1 / D_i"),
        Flow("H", "R", "1 / D_h"),
    ),
    step="euler",
)

OUTPUTS = {"cases": "P>I"}

CONSTANTS = {
    "alpha": Constant(0.55, "infectiousness of the presymptomatic and the unreported"),
    "D_e": Constant(2.9, "days from infection to being infectious"),
    "D_p": Constant(2.3, "days infectious before symptoms"),
    "D_i": Constant(2.9, "days infectious with symptoms"),
    "D_q": Constant(7.0, "days from symptoms to isolation"),
    "D_h": Constant(17.0, "days in isolation"),
}


class SaphireSettings(Settings):
    ascertained: float = Field(
        default=0.1, ge=0.001, le=0.95, description="the share of cases reported at the start"
    )


def parameters(constants: Mapping[str, float], pace: float) -> dict[str, float]:
    """No stay is so short that a day's step would empty a compartment more than once."""
    stretched = {name: constants[name] * pace for name in ("D_e", "D_p", "D_i", "D_q")}
    least = {"D_e": 1.05, "D_p": 1.05, "D_i": 1.5, "D_q": 3.5}
    return {**constants, **{name: max(stretched[name], least[name]) for name in least}}
