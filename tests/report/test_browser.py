"""The page in headless Chromium."""

import pytest

import knockon as ko

EVERY_KIND = [
    "world",
    "prices",
    "mria",
    "ces",
    "calm",
    "odd",
    "sweep",
    "spread",
    "compare",
    "criticality",
    "risk",
    "appraise",
]


@pytest.fixture
def visit(browser, made, tmp_path):
    """Opens a report. Afterwards: nothing was logged, and nothing but the file itself was asked for."""
    page, file, events = (
        browser.new_page(viewport={"width": 1200, "height": 800}),
        tmp_path / "report.html",
        [],
    )
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: events.append(request.url))

    def open_report(name):
        ko.write_report(made(name), file)
        page.goto(file.as_uri())
        return page

    yield open_report
    page.close()
    assert events == [file.as_uri()]


def table(page, caption):
    return page.locator("figure.table:visible", has=page.locator("figcaption", has_text=caption)).first


def column(table, number):
    return table.locator(f"tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("name", EVERY_KIND)
def test_every_page_draws_and_fits_a_desktop_and_a_phone(visit, name):
    page = visit(name)
    check = """() => {
        const charts = [...document.querySelectorAll(".chart")].filter(chart => chart.clientWidth);
        return {
            wide: document.documentElement.scrollWidth > innerWidth,
            undrawn: charts.filter(one => one.querySelector("svg")?.viewBox.baseVal.width != one.clientWidth).length,
            garbled: /\\b(nan|NaN|None|undefined|inf)\\b/.test(document.body.innerText),
        };
    }"""

    def faults():
        """Charts are drawn some frames after a change, so this looks until none is left, for up to 20 s."""
        for _ in range(400):
            if not (found := [name for name, fault in page.evaluate(check).items() if fault]):
                break
            page.wait_for_timeout(50)
        return found

    assert faults() == []
    page.set_viewport_size({"width": 360, "height": 700})
    assert faults() == []
    if name not in ("calm", "appraise"):  # which have no region to pick
        before = page.inner_text("main")
        page.select_option("#region", index=2)
        assert faults() == [] and page.inner_text("main") != before


def test_picking_a_country_on_the_map_shows_that_region(visit, made):
    page = visit("world")
    japan = page.locator("path[data-region=JPN]")
    japan.dispatch_event("click")
    lost = made("world").losses("region").loc["JPN", "value_added"]
    assert page.input_value("#region") == "JPN" and "on" in japan.get_attribute("class").split()
    assert page.locator(".picked").first.inner_text().startswith(f"Japan loses {lost / 1000:.1f} billion USD")
    assert "in Japan" in page.locator(".chart:visible figcaption").first.inner_text()
    assert column(table(page, "Sectors of Japan"), 1)[0].strip() == "C Manufacturing"
    page.click(".bar[data-region=JPN]")
    assert page.locator(".picked").count() == 0 and page.input_value("#region") == ""


def test_the_map_has_tips_and_two_measures(visit):
    page = visit("world")
    page.hover("path[data-region=BRA]")
    assert page.inner_text("#tip").startswith("BRA Brazil: a loss of")
    legend = page.locator(".map .legend:visible")
    assert "USD" in legend.inner_text()
    page.click("text=Share of yearly GDP >> nth=0")
    assert "%" in legend.inner_text() and "USD" not in legend.inner_text()


def test_hovering_and_arrow_keys_give_a_days_values(visit, made):
    page = visit("prices")
    chart = page.locator(".chart svg").first
    chart.locator("rect").hover(force=True)  # the middle of the shock, days 2 to 4
    assert page.inner_text("#tip").startswith("Day 3 (2011-03-12)")
    direct = float(made("prices").data.direct_loss[3])
    assert float(page.inner_text("#tip b")) == pytest.approx(direct, rel=1e-3)
    chart.press("ArrowRight")
    assert page.inner_text("#tip").startswith("Day 4 ")


def test_tables_sort_by_number_and_by_name(visit):
    regions = table(visit("mria"), "Regions")
    for falling in (True, False):
        regions.get_by_role("button", name="Indirect").click()
        values = [float(text.replace(",", "")) for text in column(regions, 6)]
        assert values == sorted(values, reverse=falling) and len(set(values)) == 4
    regions.get_by_role("button", name="Region").click()
    assert [text.strip() for text in column(regions, 1)] == ["Delta", "Harbour", "Plains", "Upland"]


def test_labels_are_text(visit):
    page, label = visit("odd"), '</script><img src=x onerror="x=1">'
    page.select_option("#region", label)
    assert page.locator(".picked").first.inner_text().startswith(label)
    assert page.locator("img").count() == 0
