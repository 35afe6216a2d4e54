"""SEIARD: a short-window model of confirmed, active, recovered and dead cases."""

from modelcore.models.seiard.settings import SeiardSettings
from modelcore.models.seiard.structure import CONSTANTS, FLOWS
from modelcore.protocol import Description, Estimate, Model, Task


def estimate(task: Task) -> Estimate:
    from modelcore.models.seiard import estimation

    return estimation.estimate(task)


MODEL = Model(
    id="seiard",
    title="SEIARD",
    description=Description(
        summary=(
            "The model that helped plan Mumbai's beds in 2020. People pass the infection on until "
            "they are detected, then stay active cases until they recover or die. Thousands of "
            "settings are tried on the last month, and the better ones count for more."
        ),
        assumptions=(
            "R is constant through the last month, so a recent turn shows late.",
            "Every infection is detected in the end, and a detected case infects nobody.",
            "The data cannot tell the days of incubation and of infectiousness: their narrow "
            "ranges are assumptions.",
            "Late reports of recovery lengthen the estimated time to recover.",
            "Everyone mixes evenly, and nobody is infected twice.",
        ),
        equations=(
            "active A = A_r + A_f,  confirmed C = A + R + D",
            "at the start: E = e·A,  I = j·A,  A_f = P·A",
            "R(t) = R0 · S / N",
            "weight of a trial ∝ exp(−α · loss),  with α chosen on the last three days",
        ),
        citation=(
            "Jain and colleagues, “A Flexible Data-Driven Framework for COVID-19 Case Forecasting "
            "Deployed in a Developing-world Public Health Setting”"
        ),
    ),
    needs=("cases", "deaths", "recovered"),
    gives=("cases", "deaths", "recovered"),
    estimate=estimate,
    settings=SeiardSettings,
    constants=CONSTANTS,
    flows=FLOWS,
)
