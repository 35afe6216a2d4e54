from dataclasses import replace
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest

from modelcore.data import demo
from modelcore.planning.analyses import undetected, workforce
from modelcore.planning.averted import averted
from wardcast import InputError, analyse


def test_averted_cases_cover_a_simulation_of_the_same_outbreak_without_its_lockdown(fit_to):
    happened = demo.simulate(np.r_[np.full(60, 1.4), np.full(40, 0.8)]).series
    unchecked = demo.simulate(np.full(100, 1.4)).series
    truth = (unchecked.to_frame()["cases"].sum() - happened.to_frame()["cases"].sum()).item()
    found = averted(fit_to(happened, "cases"), happened.first_day + timedelta(days=60))
    cases = found.table.set_index("count").loc["cases"]
    assert found.r_before.median == pytest.approx(1.4, abs=0.1)
    assert cases["low"] < truth < cases["high"]
    assert cases["median"] == pytest.approx(truth, rel=0.4)


def test_nothing_is_averted_where_nothing_changed(rising):
    cases = averted(rising, date(2021, 3, 1)).table.iloc[0]
    assert abs(cases["median"]) < 0.05 * cases["reported"]


def test_a_counterfactual_runs_out_of_people(fit_to):
    series = demo.simulate(np.r_[np.full(25, 2.2), np.full(175, 0.95)]).series
    found = averted(fit_to(series, "cases"), series.first_day + timedelta(days=25))
    assert 0.05 < found.table["median"][0] / series.population < 0.3


@pytest.mark.parametrize("since", ["2020-06-01", "2021-04-28", "2030-01-01"])
def test_a_day_that_cannot_be_judged_is_refused(rising, since):
    with pytest.raises(InputError, match="cannot be judged"):
        analyse(rising, since=since)


def test_undetected_infections_say_what_they_rest_on(fit_of):
    fit, reported = fit_of("cases", "icu"), 700 * 120
    assumed = undetected(fit)
    assert assumed.basis == "assumed"
    assert assumed.infections.median == pytest.approx(reported / fit.data.disease.ascertainment)
    modelled = undetected(replace(fit, infected=np.linspace(2, 4, 1001) * reported))
    assert (modelled.basis, modelled.undetected.median) == ("model", 2 * reported)


def test_tests_needed(fit_of):
    fit = fit_of("cases", "tests")
    found = analyse(fit, 1, positivity=0.02).testing
    assert found.frequency == pytest.approx(7000 * 120 / (700 * 119))
    assert found.positivity == pytest.approx(0.1)
    assert found.needed.median == pytest.approx(700 / 0.02, rel=0.01)
    assert found.needed_as_now.median == pytest.approx(7000, rel=0.01)


def test_days_without_a_report_of_tests_do_not_lower_their_frequency(series_of, fit_to):
    series = series_of(("cases", "tests"))
    series.counts.loc["2021-04-21":, "tests"] = np.nan
    found = analyse(fit_to(series, "cases"), 1).testing
    assert found.frequency == pytest.approx(7000 * 110 / (700 * 109))


@pytest.mark.parametrize(("size", "risk"), [(1, 0.3), (2, 1.0), (5, 0.2), (4, 0.0)])
def test_workforce_cards_match_a_count_of_every_household(size, risk):
    shares = dict.fromkeys(("red", "green", "purple", "orange"), 0.0)
    for person, *housemates in product((0, 1), repeat=size):
        card = "red" if person else ("green", "purple", "orange")[min(sum(housemates), 2)]
        shares[card] += np.prod([risk if one else 1 - risk for one in (person, *housemates)])
    assert workforce(size, risk) == pytest.approx(shares)
