"""axe-core on every page, light at desktop width and dark at phone width."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from pages.registry import PAGES

VIEW = "?region=demo&contact=0.9&icu_beds=100&models=ensemble,growth&origins=6&s1=relaxed-1"
SCREENS = {"light": {"width": 1440, "height": 900}, "dark": {"width": 375, "height": 700}}
# What shows that a page's slower parts are in.
FILLED = {
    "/scenarios": ".verdict",
    "/hospitals": ".verdict",
    "/models": "text=The 2 forecasts for",
    "/track-record": "#track-scores table",
}

_AUDIT = """async () => {
    for (const details of document.querySelectorAll("details")) details.open = true;
    await Promise.allSettled(document.getAnimations().map((change) => change.finished));
    // A plot's thousands of shapes take most of the time, and it is one labelled image.
    const context = { exclude: [".js-plotly-plot"] };
    const { violations } = await axe.run(context, { resultTypes: ["violations"], iframes: false });
    return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => [location.pathname, id, nodes.slice(0, 3).map((n) => n.html)]);
}"""


def faults(page):
    """In both screens. A page that scrolls sideways is a fault too."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    found = []
    for scheme, screen in SCREENS.items():
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(screen)
        found += page.evaluate(_AUDIT)
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
    page.set_viewport_size(SCREENS["light"])
    return found


def test_no_page_has_a_serious_fault(dashboard):
    page, found = dashboard.page, []
    dashboard.open("/no/such/page" + VIEW)
    for path in (listed.path for listed in PAGES):
        with dashboard.changing():
            page.evaluate("url => history.pushState(null, '', url)", path + VIEW)
            page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")
        page.locator(FILLED.get(path, "h1")).first.wait_for()
        found += faults(page)
    page.goto(f"{dashboard.address}/embed/icu{VIEW}")
    assert not found + faults(page)


def test_nor_has_an_error_a_list_a_dialog_or_an_upload(dashboard, tmp_path):
    page = dashboard.page
    dashboard.open("/data?region=demo&model=growth&horizon=soon", state="error")
    rows = "".join(f"2024-01-{day:02},{day}\n" for day in range(1, 32))
    (tmp_path / "mine.csv").write_text(f"date,cases\n{rows}")
    page.locator("#upload-new input").set_input_files(tmp_path / "mine.csv")
    expect(page.locator(".understood")).to_be_visible()
    page.get_by_role("combobox", name="Disease").last.click()
    found = faults(page)

    dashboard.open("/?region=demo&model=growth")
    dashboard.chart("cases").get_by_role("button", name="Share").click()
    assert not found + faults(page)


def test_the_regions_table_has_none_either(real_data, dashboard):
    dashboard.open("/regions?region=IN-PY&level=inside&model=growth&as_of=2021-04-20")
    dashboard.page.get_by_text("All 4 regions are in").wait_for()
    assert not faults(dashboard.page)
