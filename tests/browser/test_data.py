"""The Data page, from a file on disk to its forecast and its deletion."""

import csv

from playwright.sync_api import expect

from modelcore.data import catalogue

NAME = "=1+1 <script>window.ran=1</script><img src=x onerror=window.ran=1>"


def office_file(path, days):
    """Simulated figures under Spanish headers, for two regions."""
    frame = catalogue.load("demo").to_frame()[["date", "cases", "deaths", "ward"]].head(days)
    frame = frame.set_axis(["Fecha", "Casos", "Fallecidos", "Hospitalizados"], axis="columns")
    both = frame.merge(frame.head(2).assign(Provincia=[NAME, "Sur"])[["Provincia"]], how="cross")
    text = both.to_csv(index=False, sep=";", date_format="%d/%m/%Y", float_format="%.0f")
    path.write_text(f"Datos simulados\n\n{text}", encoding="utf-16")
    return path, frame


def answer(page, question, choice):
    expect(page.locator(".question legend")).to_contain_text(question)
    page.locator(".question").get_by_text(choice).click()
    page.get_by_role("button", name="Continue").click()


def test_from_upload_to_forecast_to_deletion(dashboard, new_dashboard, tmp_path):
    page = dashboard.page
    dashboard.open("/data?region=demo")
    choose = page.locator("#upload-new input").set_input_files

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(200 * 2**20)
    choose(tmp_path / "huge.csv")
    expect(page.locator("#upload-message")).to_contain_text("larger than 128 MB")

    path, frame = office_file(tmp_path / "oficina.csv", 120)
    choose(path)
    answer(page, "2 regions", NAME)
    answer(page, "Hospitalizados", "with ICU")
    expect(page.locator(".understood")).to_contain_text("'Fallecidos' is read as new deaths")
    page.get_by_text("Correct the columns").click()
    page.get_by_role("combobox", name="New deaths").click()
    page.get_by_role("option", name="None").click()
    save = page.get_by_role("button", name="Save and forecast")
    save.click()
    expect(page.locator("#upload-message")).to_contain_text("not in use yet")
    page.get_by_role("button", name="Use these columns").click()
    expect(page.locator(".understood")).to_contain_text("Not used: 'Fallecidos'")

    page.get_by_label("Phases").fill("2024-07-05 <b>Lockdown</b>")
    page.get_by_label("ICU beds").fill("260")
    save.click()
    expect(page.locator("#upload-message")).to_contain_text("population is missing")
    page.get_by_label("Population", exact=True).last.fill("4,000,000")
    with dashboard.changing():
        save.click()
    region = dashboard.query["region"]
    expect(page.locator("h1")).to_have_text(NAME)
    expect(page.locator("#forecast-phases")).to_contain_text("<b>Lockdown</b>")
    with page.expect_download() as download:
        dashboard.chart("cases").get_by_role("button", name="CSV").click()
    rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert {row["region"] for row in rows} == {f"'{NAME}"}

    dashboard.open(f"/data?region={region}")
    assert list(dashboard.traces("data-cases")["As reported"].values()) == frame["Casos"].tolist()
    page.locator("#upload-newer input").set_input_files(office_file(path, 127)[0])
    with dashboard.changing():
        save.click()
    dashboard.open(f"/data?region={region}-v1")
    expect(page.locator("#upload-owned")).to_contain_text("Version 1 of 2")
    assert page.evaluate("window.ran") is None

    stranger = new_dashboard()
    stranger.open(f"/data?region={region}")
    expect(stranger.page.locator("#upload-owned")).to_contain_text("Version 2 of 2")
    expect(stranger.page.locator(".own-uploads, #upload-delete, #upload-newer")).to_have_count(0)

    page.get_by_text("Delete this upload").click()
    with dashboard.changing():
        page.get_by_role("button", name="Delete for good").click()
    stranger.open(f"/?region={region}", "error")
    assert "no such upload" in stranger.message
