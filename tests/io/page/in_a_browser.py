"""The page in Chromium, used as a reader would use it: `make test-page`.

The screenshots go to output/page/.
"""

import os
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from support import KINDS, MERCURY, ROOT, failure, solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.page.write import write_page
from petscwave.results.wave import relabelled

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1400,900"
)
ODD_NAME = "</script><img src=x onerror=\"document.title='ran'\"> $(touch ran) 'η' $data"


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        browser.get(Path(path).resolve().as_uri())
        self.settle()

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def value(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def settle(self):
        script = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(script)

    def at(self, row):
        """A chain of actions that starts with the mouse on this wave."""
        (x, y), size = self.value(f"diagram.pixelOf({row})"), self["diagram"].size
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        chain = ActionChains(self.browser, duration=0)
        return chain.move_to_element_with_offset(self["diagram"], *offset)

    def do(self, chain):
        chain.perform()
        self.settle()

    @property
    def ranges(self):
        return np.array(self.value("diagram.axes.map((axis) => [axis.low, axis.high])"))

    def photograph(self, name):
        self.settle()
        (ROOT / "output/page").mkdir(parents=True, exist_ok=True)
        self.browser.save_screenshot(ROOT / f"output/page/{name}.png")
        assert self.browser.get_log("browser") == []
        assert self.value("performance.getEntriesByType('resource').length") == 0


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:
        yield chrome


@pytest.fixture(scope="module")
def branches():
    steep = petscwave.follow(solved(amplitude=0.7), "amplitude", 0.81, step=0.01, name="steep")
    start = solved(**KINDS["depression"])
    dips = petscwave.follow(start, "amplitude", -0.3, step=0.04, name="dips", stability=True)
    return steep, dips


def page_of(browser, *results, flags=()):
    petscwave.save("my waves.h5", *results)
    assert main(["plot", "my waves.h5", "-o", "page.html", *flags]) == 0
    return Page(browser, "page.html")


def test_pointing_shows_a_wave_and_a_click_holds_it(browser, branches):
    steep, dips = branches
    page, fold = page_of(browser, *branches), steep.events[0]
    assert page["count"].text == f"{len(steep) + len(dips)} waves, 2 branches"
    page.do(page.at(len(steep)))
    assert page["name"].text == dips[0].name
    assert page["verdict"].text.startswith("stable")
    assert "froude = 0.75, bond = 0.4" not in page["naming"].text  # it was followed in amplitude
    assert f"{dips[0].trough:.10g}" in page["numbers"].text
    x, eta = np.transpose(page.value(f"unpacked(data.profiles[{len(steep)}])"))
    np.testing.assert_allclose(eta, dips[0].elevation(x), atol=1e-4)
    page.do(page.at(steep.index(fold)).click())
    page.do(page.at(0))
    assert (page["name"].text, page["event"].text) == (fold.name, "fold")
    page.photograph("branches")
    page.do(ActionChains(browser).send_keys(Keys.ARROW_RIGHT))
    assert page["name"].text == steep[steep.index(fold) + 1].name


def test_zooming_moving_and_choosing_the_axes(browser, branches):
    page = page_of(browser, branches[0], flags=["--y-axis", "mass"])
    assert Select(page["y-key"]).first_selected_option.text == "integrals.mass"
    whole = page.ranges
    page.do(ActionChains(browser).scroll_from_origin(ScrollOrigin(page["diagram"], 0, 0), 0, -300))
    assert np.all(np.ptp(page.ranges, axis=1) < 0.8 * np.ptp(whole, axis=1))
    page["show-all"].click()
    np.testing.assert_allclose(page.ranges, whole)

    before = page.value("diagram.pixelOf(3)")
    page.do(page.at(3).click_and_hold().move_by_offset(40, 30).release())
    np.testing.assert_allclose(
        np.subtract(page.value("diagram.pixelOf(3)"), before), [40, 30], atol=8
    )
    box = page.at(3).key_down(Keys.SHIFT).click_and_hold().move_by_offset(60, 40).release()
    page.do(box.key_up(Keys.SHIFT))
    assert np.all(np.ptp(page.ranges, axis=1) < 0.2 * np.ptp(whole, axis=1))
    for _ in range(6):
        page.value("diagram.zoom(100)")  # as far as the digits go
    page["zoom-out"].click()
    page.photograph("zoomed")

    Select(page["x-key"]).select_by_value("eta_max")
    Select(page["y-key"]).select_by_value("points")
    page["y-log"].click()
    low, high = page.ranges[0]
    assert low < 0.7 < 0.81 < high < 0.83
    assert page.ranges[1, 1] < 7
    page.photograph("other_axes")


def test_a_branch_can_be_hidden(browser, branches):
    page = page_of(browser, *branches)
    page["branches"].find_element("tag name", "input").click()
    page.settle()
    assert page["count"].text.startswith(f"{len(branches[1])} of ")


def test_a_name_stays_text_and_the_copied_command_exports_its_wave(browser):
    page = page_of(browser, {ODD_NAME: solved(froude=1.2), "other": solved(froude=1.1)})
    assert page["name"].text == ODD_NAME
    assert page.value("document.images.length") == 0
    page["copy"].click()
    WebDriverWait(browser, 20).until(lambda _: page["copy"].text == "copied")
    page.photograph("odd_name")
    field = page.value("document.body.appendChild(document.createElement('textarea'))")
    field.send_keys(Keys.CONTROL, "v")
    program, *words = shlex.split(field.get_property("value"))
    assert (program, main(words)) == ("petscwave", 0)
    eta = np.genfromtxt(words[-1], delimiter=",", names=True)["eta"]
    assert eta.max() == pytest.approx(solved(froude=1.2).crest)


def test_waves_of_every_kind_share_a_page(browser):
    waves = {kind: solved(**keywords) for kind, keywords in KINDS.items()}
    waves["mercury"], waves["swell"] = solved(**MERCURY), solved(height=2, period=8, depth=10)
    waves["overhang"] = solved(froude=0.47, bond=0.1)
    waves["deep"] = solved(depth=np.inf, speed=0.22, surface_tension=0.072)
    waves["coarse"] = failure(froude=1.2, points=32).wave
    page = page_of(browser, waves)
    for name in waves:
        assert page["name"].text == name
        assert page["export"].is_displayed() != ("NOT VERIFIED" in page["fault"].text)
        page.photograph(f"kind_{name}")
        page.do(ActionChains(browser).send_keys(Keys.ARROW_RIGHT))
    assert "NOT VERIFIED" in page["fault"].text


def test_five_thousand_waves(browser):
    branch = petscwave.follow(solved(**KINDS["damped"]), "froude", 0.82, step=2e-4)[:50]
    waves = [
        relabelled(wave, name=f"copy-{copy}.{number:04d}", branch=f"copy-{copy}")
        for copy in range(100)
        for number, wave in enumerate(branch)
    ]
    write_page("page.html", waves, "many.h5", force=False)
    assert Path("page.html").stat().st_size < 20e6
    page = Page(browser, "page.html")
    assert page["count"].text == "5000 waves, 100 branches"
    page.do(page.at(25))
    assert page["name"].text.endswith(".0025")
    page.photograph("five_thousand")
    # The browser's own clock, for the record. `pytest -s` shows it.
    timed = "(() => { const t = performance.now(); %s; return performance.now() - t; })()"
    for work in ("diagram.draw()", "select(diagram.nearest(diagram.pixelOf(30)))"):
        print(f"{work}: {page.value(timed % work):.0f} ms")
