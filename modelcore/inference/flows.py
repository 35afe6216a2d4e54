"""A compartmental model, declared once as flows between states.

Its kernel, its reproduction number and its diagram are all derived from this declaration.
"""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from types import CodeType
from typing import Any, Literal

from modelcore.arrays import Array

# Parameters and states by name: one number for all paths, or an array with the paths last.
Values = Mapping[str, Array | float]

# For imported cases, births and travel. Without it, people are conserved.
OUTSIDE = "outside"


@dataclass(frozen=True)
class Flow:
    """Moves `rate` × source people a day; from OUTSIDE, `rate` people a day.

    A rate is an arithmetic expression in the parameters, such as "(1 - r) / D_e".
    """

    source: str
    target: str
    rate: str


@dataclass(frozen=True)
class Infection:
    """Moves source × transmission × Σ weight × infectious state ÷ N people a day."""

    source: str
    target: str
    transmission: str
    infectious: Mapping[str, str]


@dataclass(frozen=True)
class Flows:
    """`states` maps each name to its meaning, in the order in which people pass through them."""

    states: Mapping[str, str]
    infection: Infection
    transitions: tuple[Flow, ...]
    # One step a day: forward Euler for models published so, Runge-Kutta for continuous time.
    step: Literal["euler", "rk4"] = "rk4"

    def __post_init__(self) -> None:
        named = {self.infection.source, self.infection.target, *self.infection.infectious}
        named.update(end for flow in self.transitions for end in (flow.source, flow.target))
        if unknown := named - {*self.states, OUTSIDE}:
            raise ValueError(f"Flows name undeclared states: {sorted(unknown)}")

    def __hash__(self) -> int:
        # By value, so that a copy read from the cache finds the same compiled kernel.
        return hash((tuple(self.states), self.step))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """Every name that the rates use; `N` is the population."""
        expressions = [self.infection.transmission, *self.infection.infectious.values(), "N"]
        expressions += [flow.rate for flow in self.transitions]
        nodes = [node for text in expressions for node in ast.walk(ast.parse(text, mode="eval"))]
        return tuple(sorted({node.id for node in nodes if isinstance(node, ast.Name)}))

    def upstream(self, states: set[str]) -> set[str]:
        """`states`, and those that lead to them after infection."""
        found = set(states)
        while more := {
            flow.source
            for flow in self.transitions
            if flow.target in found - {self.infection.source} and flow.source not in found
        }:
            found |= more
        return found - {OUTSIDE}

    def stocks(self, parameters: Values, states: set[str], growth: float = 0.0) -> dict[str, Any]:
        """People in `states` and upstream of them, for one new infection a day.

        Infections have long been growing by `growth` a day. With no growth, a stock equals
        the days that an infection spends in that state on average.
        """
        wanted = self.upstream(states) - {self.infection.source}
        stocks: dict[str, Any] = {}
        for state in filter(wanted.__contains__, self.states):
            inflow = float(state == self.infection.target) + sum(
                stocks[flow.source] * evaluate(flow.rate, parameters)
                for flow in self.transitions
                if flow.target == state and flow.source in wanted
            )
            stocks[state] = inflow / (self.exit_rate(state, parameters) + growth)
        return stocks

    def exit_rate(self, state: str, parameters: Values) -> Any:
        leaving = (flow for flow in self.transitions if flow.source == state)
        return sum(evaluate(flow.rate, parameters) for flow in leaving)

    def reproduction(self, parameters: Values, growth: float = 0.0) -> Any:
        """The basic reproduction number.

        With `growth`, later infections are discounted at that rate, so the result is 1
        exactly when the parameters produce that growth.
        """
        weights = self.infection.infectious
        stocks = self.stocks(parameters, set(weights), growth)
        days = sum(evaluate(weights[state], parameters) * stocks[state] for state in weights)
        return evaluate(self.infection.transmission, parameters) * days


def evaluate(expression: str, parameters: Values) -> Any:
    """The value of a declared rate. Expressions come from model files, never from users."""
    return eval(_compiled(expression), {"__builtins__": {}}, parameters)


@cache
def _compiled(expression: str) -> CodeType:
    return compile(expression, "<rate>", "eval")
