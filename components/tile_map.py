"""A map with one equal tile for each region, shaded by a measure and linked to its forecast."""

from bisect import bisect_right
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components import controls, tile_grids
from components.glance_words import COLUMNS, NUMBERS, STATES
from modelcore.glance import Glance, common_count, ranked

# Where one shade ends and the next begins. Figures per head are judged against the highest.
_EDGES = {
    "weekly_change": (-0.05, 0.05, 0.25, 0.5),
    "r": (0.9, 1, 1.2, 1.5),
    "icu_risk": (0.05, 0.2, 0.5, 0.8),
}
_OF_HIGHEST = (0.08, 0.2, 0.4, 0.7)


def tile_map(parent: str | None, glances: Sequence[Glance], measure: str, own: str) -> Component:
    if measure == "icu_risk" and all(glance.icu_risk is None for glance in glances):
        measure = "icu_demand"
    count = common_count(glances)
    values = {glance.region: glance.value(measure, count) for glance in glances}
    highest = max(filter(None, values.values()), default=1)
    edges = _EDGES.get(measure) or sorted({float(f"{highest * s:.1g}") for s in _OF_HIGHEST})
    places = tile_grids.places(parent, list(values))
    tiles = []
    for glance in ranked(glances, "name"):
        value = values[glance.region]
        row, column, label = places[glance.region] if places else ("auto", "auto", glance.name)
        figure = (
            ("…" if glance.state == "waiting" else "–") if value is None else _short(measure, value)
        )
        kinds = [
            "tile",
            "blank" if value is None else f"shade-{bisect_right(edges, value)}",
            "doubtful" * (glance.state in ("thin", "unconverged")),
            "in-view" * (glance.region == own),
        ]
        name = ", ".join(filter(None, (f"{glance.name}: {figure}", STATES[glance.state])))
        attributes = {
            "className": " ".join(kinds),
            "style": {"gridArea": f"{row} / {column}"},
            "title": name,
            "aria-label": name,
            # The table has the same links, so the keyboard need not pass through both.
            "tabIndex": -1,
        }
        tiles.append(controls.link(f"{label}\n{figure}", "/", attributes, region=glance.region))
    title, unit = COLUMNS[measure]
    return html.Div(
        [
            html.H2(title if measure == "r" else f"{title} {unit}"),
            html.Div(tiles, className="tiles placed" if places else "tiles plain"),
            _legend(measure, edges),
        ]
    )


def _short(measure: str, value: float) -> str:
    return NUMBERS[measure](value).replace("under ", "<").replace("over ", ">")


def _legend(measure: str, edges: Sequence[float]) -> Component:
    labels = [f"Under {_short(measure, edges[0])}", *(f"From {_short(measure, e)}" for e in edges)]
    entries = [(f"shade-{number}", label) for number, label in enumerate(labels)]
    entries += [("blank", "Unknown"), ("doubtful", "Doubtful fit")]
    return html.Div(
        [html.Span([html.I(className=kind), label]) for kind, label in entries],
        className="tile-key",
    )
