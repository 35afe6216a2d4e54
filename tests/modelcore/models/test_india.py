"""Each paper's model, on India's first wave, lands near its published or observed total."""

from functools import cache

import pytest

import wardcast


@cache
def india(model):
    return wardcast.fit(wardcast.load("IN"), model, "2020-10-15")


@pytest.mark.parametrize(
    ("model", "target", "total", "tolerance"),
    [
        ("growth", "cum_cases", 8.71e6, 0.01),
        ("saphire", "cum_cases", 8.17e6, 0.04),
        ("seir-fansy", "cum_cases", 8.51e6, 0.05),
        ("esir", "cum_cases", 8.35e6, 0.06),
        ("seiard", "cum_cases", 8.18e6, 0.06),
        ("seiaqfr", "cum_cases", 8.18e6, 0.06),
        ("secir", "cum_cases", 8.18e6, 0.06),
        ("icm", "cum_deaths", 121_559, 0.04),
    ],
)
def test_the_total_on_31_october_2020(real_data, model, target, total, tolerance):
    fit = india(model)
    assert fit.diagnostics.converged
    assert fit.forecast(16).paths(target).iloc[-1].median() == pytest.approx(total, rel=tolerance)


@pytest.mark.parametrize("model", ["secir", "seir-fansy"])
def test_it_has_its_phases_and_turns_below_one(real_data, model):
    r = india(model).phases().set_index("phase")["r"]
    lockdowns = [f"Lockdown {n}" for n in range(1, 5)] + [f"Unlock {n}" for n in range(1, 6)]
    assert list(r.index[-9:]) == lockdowns
    assert r["Unlock 1"] > 1 > r["Unlock 5"]
