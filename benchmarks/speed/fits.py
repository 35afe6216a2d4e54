"""CPU seconds to a converged fit on India's first wave, and to a scenario from a fit."""

import time
from collections.abc import Iterator
from copy import deepcopy
from functools import partial

import wardcast
from benchmarks.speed.line import Line, cpu_seconds
from modelcore.models.icm.joint import fit_jointly, largest_states
from modelcore.models.registry import MODELS

AS_OF = "2020-10-15"
LIMITS = {"ensemble": 1, "secir": 2, "seir-fansy": 2, "saphire": 2, "seiaqfr": 2, "icm": 2}
LIMITS |= {"seiard": 1.5, "esir": 10}
# Measured elsewhere, on one core of an AMD EPYC, and scaled to the papers' 200,000 iterations.
R_PACKAGES = {"seir-fansy": ("SEIR-fansy", 5700, 2500), "esir": ("eSIR", 3300, 300)}


def lines() -> Iterator[Line]:
    india, slowest = wardcast.load("IN"), 0.0
    for model in MODELS:
        fit = wardcast.fit(india, model, AS_OF)
        slowest = max(slowest, _first_scenario(fit))
        if model not in LIMITS:
            continue
        assert fit.diagnostics.converged, model
        seconds = cpu_seconds(partial(wardcast.fit, india, model, AS_OF), repeats=2)
        rhat, ess = fit.diagnostics.rhat, fit.diagnostics.ess
        detail = f" (R-hat {rhat:.3f}, ESS {ess:,.0f})" if rhat and ess else ""
        yield Line.at_most(f"Fit of `{model}`", seconds, LIMITS[model], "CPU s", detail)
        if model in R_PACKAGES:
            yield from _against_r(india, model)
    yield Line.at_most("A 28-day scenario, slowest model", 1000 * slowest, 50, "ms")

    started = time.process_time()
    joint = fit_jointly(largest_states(AS_OF))[0].diagnostics
    assert joint.converged
    detail = f" (R-hat {joint.rhat:.3f}, ESS {joint.ess:,.0f})"
    yield Line.at_most("Joint `icm`, 20 states", time.process_time() - started, 60, "CPU s", detail)


def _first_scenario(fit: wardcast.Fit) -> float:
    """Each repeat has its own copy of the fit, since later scenarios reuse work from the first."""
    copies = [deepcopy(fit) for _ in range(5)]
    scenario = wardcast.Scenario(contact=0.8, hospitalisation=0.1)
    return cpu_seconds(lambda: copies.pop().forecast(28, scenario), repeats=len(copies))


def _against_r(india: wardcast.Series, model: str) -> Iterator[Line]:
    """Under the paper's own likelihood, which is what the package samples."""
    name, theirs, target = R_PACKAGES[model]
    published = partial(wardcast.fit, india, model, AS_OF, settings={"method": "paper"})
    assert published().diagnostics.converged, model
    seconds = cpu_seconds(published, repeats=2)
    detail = f"{seconds:.2f} s against {theirs:,} s recorded elsewhere"
    yield Line.faster(f"{name}, converged", theirs / seconds, target, "the R package", detail)
