from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from modelcore.inference.flows import OUTSIDE, Flow, Flows, Infection
from modelcore.inference.kernels import simulate
from modelcore.models.seir_fansy.structure import FLOWS

# As SEIR-fansy was published, births are constant, which slowly inflates the population.
PUBLISHED_FLOWS = replace(
    FLOWS,
    transitions=(
        *(replace(f, target=OUTSIDE) if f.target == "S" else f for f in FLOWS.transitions),
        Flow(OUTSIDE, "S", "mu * N"),
        Flow("S", OUTSIDE, "mu"),
    ),
)
SEIR = Flows(
    states={"S": "", "E": "", "I": "", "R": ""},
    infection=Infection("S", "E", "b", {"I": "1"}),
    transitions=(Flow("E", "I", "1 / latent"), Flow("I", "R", "1 / ill")),
)
# One set for every test, since each set is a kernel to compile.
OUTPUTS = {state: state for state in SEIR.states} | {"recovering": "I>R"}
START = {"S": 1e6 - 100, "I": 100.0}


def run(b, days=120, **options):
    parameters = {"b": b, "latent": 4.0, "ill": 5.0, "N": 1e6}
    period = options.pop("period", np.zeros(days, dtype=int))
    return simulate(SEIR, START, parameters, OUTPUTS, period, **options).outputs


def test_runge_kutta_agrees_with_scipy_in_every_lane():
    rates = np.linspace(0.1, 0.6, 45)
    ours = run(rates)
    for lane in (0, 31, 32, 44):

        def slope(_, y, b=rates[lane]):
            new = b * y[0] * y[2] / 1e6
            return [-new, new - y[1] / 4, y[1] / 4 - y[2] / 5, y[2] / 5]

        days = np.arange(1, 121)
        exact = solve_ivp(slope, (0, 120), [1e6 - 100, 0, 100, 0], t_eval=days, rtol=1e-10).y
        np.testing.assert_allclose(ours["R"][:, lane], exact[3], rtol=2e-3)


@given(st.floats(0, 50))
def test_people_are_conserved_and_never_negative(rate):
    states = run(rate)
    np.testing.assert_allclose(sum(states[name] for name in SEIR.states), 1e6, rtol=1e-12)
    assert states["S"].min() >= 0


def test_contact_is_a_change_of_the_transmission_rate():
    period = np.repeat([0, 1], 60)
    by_period = run(np.array([[0.4], [0.2]]), period=period)
    by_contact = run(0.4, contact=np.where(period, 0.5, 1.0)[:, None])
    np.testing.assert_allclose(by_period["I"], by_contact["I"], rtol=1e-12)


def test_bins_sum_flows_and_keep_the_last_state():
    weekly = run(0.4, days=28, bins=np.arange(28) // 7)
    np.testing.assert_allclose(weekly["recovering"].cumsum(), weekly["R"].ravel())
    np.testing.assert_allclose(weekly["R"], run(0.4, days=28)["R"][6::7])


def test_an_undeclared_state_is_refused():
    with pytest.raises(ValueError, match="Q"):
        Flows(SEIR.states, SEIR.infection, (Flow("I", "Q", "1"),))


def test_seir_fansy_matches_its_r_package(reference):
    given = pd.read_csv(reference / "seirfansy_parameters.csv", index_col="name")["value"]
    phases = pd.read_csv(reference / "seirfansy_phases.csv")
    theirs = pd.read_csv(reference / "seirfansy_trajectory.csv")
    parameters = given.rename({"De": "D_e", "Dr": "D_r", "mu_c": "m"}).to_dict()
    parameters |= {name: phases[[name]].to_numpy() for name in ("beta", "r")}
    outputs = {state: state for state in PUBLISHED_FLOWS.states}
    initial = theirs.iloc[0][list(outputs)].to_dict()
    outputs |= {"expected_cases": "E>P", "expected_recoveries": "P>RR", "expected_deaths": "P>DR"}
    period = np.repeat(np.arange(len(phases)), phases.last_day - phases.first_day + 1)

    ours = simulate(PUBLISHED_FLOWS, initial, parameters, outputs, period).outputs

    for name in outputs:
        np.testing.assert_allclose(ours[name][:, 0], theirs[name][1:], rtol=1e-9, err_msg=name)
    np.testing.assert_allclose(PUBLISHED_FLOWS.reproduction(parameters)[:, 0], phases.R0, rtol=1e-9)
