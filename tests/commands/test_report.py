import os
import shutil
from pathlib import Path

import pytest

from aspm_cli.scenario.document import read_yaml
from tests.support import CONFIGS, SC1A, STARTER, aspm, small_scenario, write_scenario

ODD_NAMES = ["<script>alert(1)</script>", "$x_1$", "[bold]", "Sébaste à long bec"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs playwright")
    with sync_playwright() as playwright:
        try:
            found = playwright.chromium.launch(executable_path=chromium)
        except Error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
        yield found
        found.close()


def opened(browser, file):
    """The text of a report, which must stand alone and fit a phone."""
    alone = Path(shutil.copy(file, "alone.html")).resolve().as_uri()
    page, faults = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request",
        lambda sent: sent.url == alone or sent.url.startswith("data:") or faults.append(sent.url),
    )
    page.goto(alone)
    assert page.evaluate(
        "Promise.all([...document.images].map(i => { i.loading = 'eager'; return i.decode() "
        "})).then(all => all.length)"
    )
    assert page.evaluate("[...document.images].every(i => i.naturalWidth > 0 && i.alt)")
    assert page.evaluate(
        "[...document.querySelectorAll('a[href^=\"#\"]')].every(a => "
        "document.getElementById(a.hash.slice(1)))"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(
        "[...document.querySelectorAll('.scroll')].every(t => t.scrollWidth <= t.clientWidth)"
    )
    assert faults == []
    return page.inner_text("body")


def test_a_report_takes_in_every_analysis_of_the_run(browser):
    aspm("fit", STARTER, "--out", "run")
    aspm("mcmc", "run", "--draws", 250, "--warmup", 200, "--seed", 1)
    aspm("project", "run", "--catch", 900, "--draws", 100)
    aspm("profile", "run", "--points", 3)
    aspm("retro", "run", "--peels", 2)
    aspm("jitter", "run", "--starts", 2)
    aspm("report", "run", "--out", "report")
    text = opened(browser, "report/report.html").lower()
    for word in ("simulated", "kobe", "catch 900", "r-hat", "profile", "mohn", "optima found"):
        assert word in text


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "fit redfish/s2b",
        "fit ling/east_m023",
        "fit hake/base",
        "fit linefish/carpenter",
        "grid carpenter/grid",
        "mse carpenter/mse",
    ],
)
def test_each_kind_of_report_opens(browser, command):
    name, file = command.split()
    aspm(name, CONFIGS / f"{file}.yaml", "--report", "--out", "run")
    assert " nan" not in opened(browser, "run/report.html").lower()


def test_odd_names_stay_text_in_the_page_the_figures_and_the_terminal(browser):
    scenario = read_yaml(small_scenario()).plain()
    stock, fleet = scenario["stocks"]["s"], scenario["fleets"]["f"]
    scenario = {
        "stocks": dict.fromkeys(ODD_NAMES, stock),
        "fleets": {f"f{i}": fleet | {"stocks": [name]} for i, name in enumerate(ODD_NAMES)},
    }
    out = aspm("fit", write_scenario(scenario), "--out", "run").out
    aspm("report", "run", "--format", "svg", "--out", "report")
    text = opened(browser, "report/report.html")
    figures = "".join(file.read_text("utf-8") for file in Path("report").rglob("*.svg"))
    for name in ODD_NAMES:
        assert name in text and name in out
        assert f">{name.replace('<', '&lt;').replace('>', '&gt;')}" in figures


def test_report_on_a_fit_writes_the_page_and_its_figures():
    aspm("fit", SC1A, "--report", "--out", "run")
    page = Path("run/report.html").read_text("utf-8")
    assert "on its lower bound" in page
    assert page.count("<img") == len(list(Path("run").rglob("*.png"))) > 10
