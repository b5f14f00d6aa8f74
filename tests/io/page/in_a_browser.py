"""The page in Chromium, used as a reader would use it: `make test-page`.

The screenshots go to output/page/.
"""

import os
import shlex
import shutil
from itertools import product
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
        return self.at_pixel(self.pixel_of(row))

    def at_pixel(self, pixel):
        chain = ActionChains(self.browser, duration=0)
        chain.w3c_actions.pointer_action.move_to_location(*self.on_screen(pixel).round())
        return chain

    def pixel_of(self, row):
        return np.array(self.value(f"diagram.pixelOf({row})"))

    def on_screen(self, pixel):
        box = self.value("diagram.canvas.getBoundingClientRect()")
        return np.add(pixel, [box["left"], box["top"]])

    def row_of(self, name):
        return self.value("data.waves.map((wave) => wave.name)").index(name)

    def press(self, *keys, holding=None):
        chain = ActionChains(self.browser)
        if holding:
            self.do(chain.key_down(holding).send_keys(*keys).key_up(holding))
        else:
            self.do(chain.send_keys(*keys))

    def touch(self, *moments):
        """Put fingers on the pixels of the first moment, move them through the rest, and lift."""
        kinds = ["touchStart", *["touchMove"] * (len(moments) - 1), "touchEnd"]
        for kind, pixels in zip(kinds, [*moments, []], strict=True):
            places = map(self.on_screen, pixels)
            points = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(places)]
            event = {"type": kind, "touchPoints": points}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
        self.settle()

    def choose(self, menu, key):
        Select(self[menu]).select_by_value(key)
        self.settle()

    def click(self, name):
        self[name].click()
        self.settle()

    def is_on_screen(self, name):
        box = self.value(f"byId('{name}').getBoundingClientRect()")
        width, height = self.value("[innerWidth, innerHeight]")
        return (
            0 <= box["top"] < box["bottom"] <= height and 0 <= box["left"] < box["right"] <= width
        )

    def wait_for(self, name, text):
        WebDriverWait(self.browser, 20).until(lambda _: self[name].text == text)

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


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    """Gives the page of a campaign in examples/, which it runs once."""
    folder = tmp_path_factory.mktemp("examples")

    def page_file(name):
        if not (page := folder / f"{name}.html").exists():
            assert main(["run", str(ROOT / f"examples/{name}.toml"), "--page", str(page)]) == 0
        return page

    return page_file


@pytest.fixture(scope="module")
def crowded():
    """Seventeen branches, a few pixels apart, whose waves lie at different speeds."""
    starts = [solved(froude=0.75 + 0.0007 * n, bond=0.4 + 0.002 * n) for n in range(17)]
    return [
        petscwave.follow(start, "froude", 0.8, step=0.01, name=f"b{n}")
        for n, start in enumerate(starts)
    ]


@pytest.fixture
def screen(browser):
    """Sets the size of the screen, and whether it is touched, for one test."""

    def resize(width, height, is_touched=False):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": is_touched}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": is_touched})

    yield resize
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})


def page_of(browser, *results, flags=()):
    petscwave.save("my waves.h5", *results)
    assert main(["plot", "my waves.h5", "-o", "page.html", *flags]) == 0
    return Page(browser, "page.html")


def box_in(element, words):
    return element.find_element("xpath", f".//label[normalize-space()='{words}']/input")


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
    box_in(page["branches"], "steep").click()
    page.settle()
    assert page["count"].text.startswith(f"{len(branches[1])} of ")
    assert "on a hidden branch" in page["left-out"].text


def test_a_name_stays_text_and_the_copied_command_exports_its_wave(browser):
    page = page_of(browser, {ODD_NAME: solved(froude=1.2), "other": solved(froude=1.1)})
    assert page["name"].text == ODD_NAME
    assert page.value("document.images.length") == 0
    page["copy"].click()
    page.wait_for("copy", "copied")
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
    for work in ("diagram.draw()", "select(waveAt(diagram, diagram.pixelOf(30)))"):
        print(f"{work}: {page.value(timed % work):.0f} ms")


def test_a_lost_branch_and_a_missing_verdict_are_plain_to_see(browser):
    line = "explore --froude 0.75 --bond 0.4 --vary froude --between 0.3,0.76 --max-steps 8"
    assert main([*line.split(), "--step", "0.01", "--page", "page.html"]) == 3
    page = Page(browser, "page.html")
    assert page.is_on_screen("missing")
    assert "branch.1 was lost at its wave branch.1.0000" in page["missing"].text
    assert "No wave has a verdict" in page["missing"].text
    assert "lost" in page["legend"].text
    page.do(page.at(0).click())
    assert "it was lost" in page["end"].text
    assert page["verdict"].text == "no verdict on stability"
    page.photograph("lost")
    page.press(Keys.END)
    assert "it leaves the range" in page["end"].text


def test_a_complete_map_lacks_nothing(browser, branches):
    assert not page_of(browser, branches[1])["missing"].is_displayed()


def test_the_demo_opens_with_every_wave_and_lists_the_swell_in_metres(browser, example):
    page = Page(browser, example("demo"))
    assert page["count"].text == "23 waves, 1 branch"
    assert page.value("diagram.allRows.every((row) => diagram.isInView(row))")
    page.do(page.at(page.row_of("swell")).click())
    rows = page["numbers"].text.splitlines()
    assert "period 8 s" in rows
    assert any(row.startswith("wavelength 71.93") and row.endswith(" m") for row in rows)
    page.photograph("demo")
    page.do(page.at(page.row_of("capillary")).click())
    assert "wavelength 6.283185307 × 1/k" in page["numbers"].text.splitlines()


def test_a_click_on_a_line_picks_that_branch_where_lines_crowd(browser, crowded):
    page = page_of(browser, *crowded, flags=["--y-axis", "energy"])
    misleading = 0
    for branch in crowded:
        pixels = np.array(page.value("diagram.allRows.map((row) => diagram.pixelOf(row))"))
        row = page.row_of(branch[2].name)
        between = (0.6 * pixels[row] + 0.4 * pixels[row + 1]).round()
        misleading += np.linalg.norm(pixels - between, axis=1).argmin() != row
        page.do(page.at_pixel(between).click())
        assert page["name"].text == branch[2].name
    assert misleading > len(crowded) / 2  # so often the nearest wave is on another line
    page.photograph("crowded")


def test_seventeen_branches_have_seventeen_colours(browser, crowded):
    page = page_of(browser, *crowded)
    colour = "(sample) => sample.getContext('2d').getImageData(8, 8, 1, 1).data.join()"
    assert (
        len(set(page.value(f"[...byId('branches').querySelectorAll('canvas')].map({colour})")))
        == 17
    )


def test_every_wave_under_a_forks_mark_can_be_picked(browser, example):
    page = Page(browser, example("explore"))
    fork = page.value("data.marks.fork.rows[1]")
    page.do(page.at(fork).click())
    assert page["event"].text.startswith("fork")
    page.photograph("fork")
    page["neighbours"].find_element("xpath", "button[starts-with(., 'stokes.3.')]").click()
    assert page["name"].text == "stokes.3.0000"
    # Zoom out until the wave after the fork lies just inside its mark. A click still finds it.
    gap = np.linalg.norm(page.pixel_of(fork + 1) - page.pixel_of(fork))
    page.value(f"diagram.zoom({3.5 / gap}, diagram.pixelOf({fork})), redraw()")
    page.do(page.at(fork + 1).click())
    assert page.row_of(page["name"].text) == fork + 1


def test_a_kind_of_mark_can_be_switched_off_and_on(browser, branches):
    page = page_of(browser, branches[0], flags=["--hide", "fold"])
    bare = page.value("diagram.canvas.toDataURL()")
    assert not box_in(page["legend"], "fold").is_selected()
    assert page.value("diagram.shownMarks") == []
    box_in(page["legend"], "fold").click()
    page.settle()
    assert page.value("diagram.canvas.toDataURL()") != bare


def test_a_double_click_shows_all_and_keeps_the_held_wave(browser, branches):
    page = page_of(browser, branches[0])
    whole = page.ranges
    page.do(page.at(4).click())
    for pixel in (lambda: page.pixel_of(5), lambda: (120, 30)):  # on another wave, and on none
        page.press("+")
        page.do(page.at_pixel(pixel()).double_click())
        np.testing.assert_allclose(page.ranges, whole)
        assert (page["name"].text, page["held"].text) == (branches[0][4].name, "held")


def test_the_arrows_keep_to_a_branch_and_keep_the_wave_in_view(browser, branches):
    steep, dips = branches
    page = page_of(browser, *branches)
    page.press(Keys.HOME, *"+" * 6)
    for wave in [*steep[1:], steep[-1], steep[-1]]:
        page.press(Keys.ARROW_RIGHT)
        assert page["name"].text == wave.name
        assert page.value("diagram.isInView(state.row)")
    page.press(Keys.ARROW_DOWN, Keys.HOME, Keys.ARROW_LEFT)
    assert page["name"].text == dips[0].name
    assert page.value("diagram.isInView(state.row)")


def test_the_keys_pan_and_zoom_at_the_held_wave(browser, branches):
    page = page_of(browser, branches[0])
    page.press(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    whole, held = page.ranges, np.array(page.value("diagram.places"))[:, 2]

    def place_in_frame():
        return (held - page.ranges[:, 0]) / np.ptp(page.ranges, axis=1)

    before = place_in_frame()
    page.press("+", "+", "+", "-")
    page.click("zoom-in")
    np.testing.assert_allclose(np.ptp(page.ranges, axis=1), np.ptp(whole, axis=1) / 8)
    np.testing.assert_allclose(place_in_frame(), before)
    zoomed = page.ranges
    page.press(Keys.ARROW_RIGHT, Keys.ARROW_UP, holding=Keys.SHIFT)
    assert np.all(page.ranges > zoomed)
    assert page["name"].text == branches[0][2].name
    page.press("0")
    np.testing.assert_allclose(page.ranges, whole)


@pytest.mark.parametrize(
    "size", [(320, 568, True), (375, 667, True), (740, 360, True), (600, 900), (760, 700)]
)
def test_a_small_screen_shows_the_profile_with_the_diagram(browser, example, screen, size):
    screen(*size)
    page = Page(browser, example("explore"))
    assert all(map(page.is_on_screen, ["missing", "diagram", "name", "next", "profile"]))
    assert page.value("document.documentElement.scrollWidth") <= size[0]
    page.photograph(f"screen_{size[0]}")


def test_fingers_tap_step_pinch_and_drag(browser, branches, screen):
    screen(375, 667, is_touched=True)
    page = page_of(browser, branches[0])
    page.touch([page.pixel_of(4)])
    page.wait_for("name", branches[0][4].name)
    button = page.value("byId('next').getBoundingClientRect()")
    page.touch([np.array([button["left"], button["top"]]) + 15 - page.on_screen((0, 0))])
    page.wait_for("name", branches[0][5].name)

    whole, middle = page.ranges, page.pixel_of(5)
    page.touch(*(np.add(middle, [(-half, 0), (half, 0)]) for half in (20, 35, 50, 60)))
    np.testing.assert_allclose(np.ptp(page.ranges, axis=1), np.ptp(whole, axis=1) / 3, rtol=0.05)
    np.testing.assert_allclose(page.pixel_of(5), middle, atol=8)
    before = page.pixel_of(5)
    page.touch(*(np.add(middle, [(step, step / 2)]) for step in (0, 20, 40)))
    np.testing.assert_allclose(page.pixel_of(5) - before, [40, 20], atol=8)
    assert (page["name"].text, page["held"].text) == (branches[0][5].name, "held")
    assert page.value("visualViewport.scale") == 1
    page.photograph("touched")


def test_after_back_the_controls_and_the_diagram_are_as_they_were_left(browser, branches):
    page = page_of(browser, *branches)
    page.choose("y-key", "points")
    page.click("y-log")
    box_in(page["branches"], "dips").click()
    page.press(Keys.ARROW_RIGHT, "+")
    left = page.ranges, page["name"].text, page["count"].text
    page.value("window.isSameVisit = true, addEventListener('unload', () => {})")  # keep no copy
    Path("other.html").write_text("<title>other</title><link rel=icon href='data:,'>")
    browser.get(Path("other.html").resolve().as_uri())
    browser.back()
    page.settle()
    assert page.value("window.isSameVisit") is None
    assert (
        Select(page["y-key"]).first_selected_option.text
        == page.value("diagram.keys[1]")
        == "points"
    )
    assert page["y-log"].is_selected() and page.value("diagram.axes[1].isLog")
    assert not box_in(page["branches"], "dips").is_selected()
    np.testing.assert_equal((page.ranges, page["name"].text, page["count"].text), left)
    browser.refresh()
    page.settle()
    assert (
        Select(page["y-key"]).first_selected_option.text
        == page.value("diagram.keys[1]")
        != "points"
    )
    assert box_in(page["branches"], "dips").is_selected() and " of " not in page["count"].text


@pytest.mark.parametrize("decades", [0.01, 0.3, 0.69, 0.71, 1, 1.9, 2.1, 3.9, 4.1, 9, 15, 100])
def test_a_logarithmic_axis_has_numbers_all_along(browser, example, decades):
    page = Page(browser, example("explore"))
    for low, count in product(np.linspace(-3, -2, 7), (2, 6, 11)):
        axis = f"Object.assign(new Axis('', true), {{ low: {low}, high: {low + decades} }})"
        ticks = [tick for tick in page.value(f"{axis}.ticks({count})") if tick["text"]]
        places = [tick["place"] for tick in ticks]
        np.testing.assert_allclose(
            [np.log10(float(tick["text"])) for tick in ticks], places, atol=1e-9
        )
        assert 2 <= len(ticks) <= 2 * max(count, 4)
        assert np.diff([low, *places, low + decades]).max() < 0.6 * decades


def test_an_empty_frame_gives_its_reason(browser, branches):
    page = page_of(browser, branches[1])
    page.choose("y-key", "eta_min")
    page.click("y-log")
    assert "zero or negative, which a logarithmic axis cannot show" in page["empty"].text
    page.do(page.at_pixel((300, 300)).click())
    page.press(Keys.ARROW_RIGHT, "+")
    page.photograph("empty")
    page.choose("y-key", "energy")
    assert not page["empty"].is_displayed()
    page.photograph("logarithmic")
    page.press(Keys.TAB)  # out of the menu, which has a use of its own for the arrows
    page.press(*[Keys.ARROW_LEFT] * 30, holding=Keys.SHIFT)
    assert "No wave is in view" in page["empty"].text
