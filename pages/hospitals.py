"""Hospitals: when do we run out of beds and staff, and by how many?"""

from dataclasses import replace
from typing import Any

from dash import Output, State, dcc, html
from dash.development.base_component import Component

from components import cards, planning_tables, planning_words, words
from components.charts import target_chart
from components.numbers import percent
from components.planning_charts import cases_chart, chance_chart, share_chart
from components.theme import Figure
from modelcore.errors import InputError
from modelcore.options import shown as quoted
from modelcore.outlook import bed_basis
from modelcore.planning.assumptions import CASES, Assumptions
from modelcore.planning.plan import Plan, plan_from
from pages import hospitals_fields, scenarios_cut
from pages.downloads import table_card
from pages.hospitals_fields import SHARE_BEDS
from pages.notices import notices
from pages.page import Page, Shown
from pages.planning_parts import HISTORY_DAYS, bed_notes, look_ahead
from pages.sections import Sections
from wardcast.planning import load_district

_KINDS = ("icu", "ward")
_CHARTS = (*_KINDS, "chance", *(f"{kind}-cases" for kind in _KINDS))
_TEXTS = ("answer", "cut", "figures", "districts", "weeks", "gaps", "levels", "rates")
_PEAKS = "Each simulated future peaks on its own day, so the peak lies above the charts' median."


def layout() -> list[Component]:
    def text(name: str) -> Component:
        return html.Div(id=f"hospitals-{name}")

    def charts(*names: str) -> Component:
        return cards.charts(*(cards.chart_card(f"plan-{name}") for name in names))

    # The controls lie outside the results, so that a link with a mistake in it can be mended.
    return [
        cards.results(text("answer")),
        hospitals_fields.capacity(),
        cards.results(text("cut")),
        cards.disclosure(
            "Change the aim", html.Div(scenarios_cut.goal_controls(), className="fields entry")
        ),
        cards.results(
            text("figures"),
            charts(*_KINDS, "chance"),
            text("weeks"),
        ),
        html.H2("Low, planning and high cases"),
        hospitals_fields.cases(),
        cards.results(charts(*_CHARTS[-2:])),
        html.H2("Facilities and staff"),
        html.P("New beds take about a month to open, so start a month before the first day short."),
        hospitals_fields.ratios(),
        hospitals_fields.available(),
        cards.results(text("gaps")),
        hospitals_fields.case_picker(),
        cards.results(text("levels")),
        html.H2("What the beds rest on"),
        cards.results(text("rates")),
        cards.disclosure("Set the rates yourself", hospitals_fields.rates()),
        dcc.Store(id="hospitals-keys"),
    ]


PAGE = Page("/hospitals", "Hospitals", layout)


@PAGE.draws(
    *(Output(f"hospitals-{name}", "children") for name in _TEXTS),
    *(cards.figure_of(f"plan-{name}") for name in _CHARTS),
    Output("region-beds", "hidden"),
    Output("share-beds", "hidden"),
    Output("hospitals-keys", "data"),
    State("hospitals-keys", "data"),
)
def draw(shown: Shown, keys: dict[str, str] | None) -> list[Any]:
    look_ahead(shown)
    case = shown.extra("case", "planning")
    if case not in CASES:
        raise InputError(f"case {quoted(case)} cannot be used. Give low, planning or high.")
    plan, sections = _plan(shown), Sections(shown, keys)
    scenario, share = plan.forecast.scenario, plan.assumptions.share
    about = words.about(shown.outlook)
    if part := planning_words.share_sentence(plan, about["region"]):
        about["assumptions"] = f"{part} {about['assumptions']}"
        about["region"] = f"{plan.district or percent(share)} of {about['region']}"
    ratios = about | {"ratios": f"Placeholders unless edited: {plan.assumptions}"}
    as_forecast = scenario.contact == 1 and not scenario.changes
    figures = [
        figure for kind in _KINDS for figure in planning_words.risk_figures(plan.risks[kind])
    ]
    return [
        _answer(shown, plan),
        scenarios_cut.question(shown, sections, scenario, share, said=as_forecast),
        [cards.key_figures(figures), html.P(_PEAKS, className="hint"), bed_notes(shown.fit)],
        sections.draw("districts", None, lambda: hospitals_fields.district_picker(shown.series)),
        table_card(planning_tables.risks_table(plan), about),
        table_card(planning_tables.gaps_table(plan), ratios),
        table_card(planning_tables.facilities_table(plan, case), ratios),
        table_card(planning_tables.rates_table(plan.forecast), about),
        *(_demand_chart(shown, plan, kind, about) for kind in _KINDS),
        chance_chart(plan, about) or cards.NO_CHART,
        *(cases_chart(plan, kind, about) for kind in _KINDS),
        share < 1,
        share == 1,
        sections.keys,
    ]


def _plan(shown: Shown) -> Plan:
    assumed = Assumptions(**shown.given(Assumptions.model_fields))
    named = shown.extra("district")
    district = load_district(named, shown.series) if named else None
    forecast = shown.outlook.forecast
    if district is not None or assumed.share < 1:
        own = {beds: shown.extra(name) or None for beds, name in SHARE_BEDS.items()}
        forecast = replace(forecast, scenario=forecast.scenario.but(**own))
    return plan_from(shown.fit, forecast, assumed, district)


def _answer(shown: Shown, plan: Plan) -> list[Component]:
    fit = shown.fit
    lead = "In this scenario, " if plan.forecast.scenario.is_conditional else ""
    icu = planning_words.risk_sentence(plan.risks["icu"], lead)
    found = [
        cards.heading(fit, f"hospitals of {plan.district}" if plan.district else "hospitals"),
        cards.answer(f"{icu} {planning_words.risk_sentence(plan.risks['ward'])}"),
    ]
    if part := planning_words.share_sentence(plan, fit.data.series.name):
        found.append(cards.notice("A share of the region.", part))
    found += notices(shown.outlook)
    if assumed := [planning_words.KINDS[k] for k in _KINDS if bed_basis(fit, k) != "calibrated"]:
        body = f"No recent count of {' or '.join(assumed)} beds in use stands behind these figures."
        found.append(cards.notice("Assumed rates.", body, "warning"))
    if unknown := [planning_words.KINDS[k] for k in _KINDS if plan.risks[k].capacity is None]:
        question = f"How many {' and '.join(unknown)} beds do you have for these patients?"
        found.append(cards.notice(question, "Type it below to see when they would be full."))
    return found


def _demand_chart(shown: Shown, plan: Plan, kind: str, about: dict[str, str]) -> Figure:
    if plan.assumptions.share < 1:
        return share_chart(plan, kind, about)
    return target_chart(shown.outlook, kind, shown.series, HISTORY_DAYS)
