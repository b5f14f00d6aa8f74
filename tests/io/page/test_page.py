"""What can be checked without a browser; `in_a_browser.py` has the rest."""

import base64
import json
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support import KINDS, MERCURY, failure, solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5 import store
from petscwave.io.page.contents import export_command
from petscwave.io.page.write import packed_profiles

ODD_NAMES = ["</script><b>x", "<!--<script>", "$(touch ran) `touch ran`", 'it\'s; "so"', "-o", "波"]


class Elements(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], {}
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.tags:
            self.texts.setdefault(self.tags[-1][1].get("id"), text)


def unpacked(profile):
    shares = np.frombuffer(base64.b64decode(profile["points"]), "<u2").reshape(-1, 2) / 65535
    low, high = np.transpose(profile["limits"])
    return (low + shares * (high - low)).T


def test_the_page_needs_no_other_file_and_names_stay_text():
    petscwave.save("<b>.h5", dict.fromkeys(ODD_NAMES, solved(froude=1.2)))
    assert main(["plot", "<b>.h5", "-o", "page.html"]) == 0
    page = Elements("page.html")
    assert [tag for tag, _ in page.tags if tag in ("script", "b")] == ["script", "script"]
    assert {a.get("src") or a.get("href") for _, a in page.tags} == {None, "data:,"}
    data = json.loads(page.texts["data"])
    assert [wave["name"] for wave in data["waves"]] == ODD_NAMES
    assert data["numbers"]["froude"]["values"] == [1.2] * len(ODD_NAMES)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_a_shell_hands_the_copied_command_its_words_unchanged(name):
    script = 'petscwave() { printf "%s\\n" "$@"; }; ' + export_command("-a b.h5", name)
    words = subprocess.run(["sh", "-c", script], capture_output=True, text=True).stdout.splitlines()
    assert words[:4] == ["export", "./-a b.h5", f"--wave={name}", "-o"]
    assert not Path("ran").exists()
    petscwave.save("-a b.h5", {name: solved(froude=1.2), "other": solved(froude=1.1)})
    assert main(words) == 0
    assert Path(words[-1]).parent == Path()


@pytest.mark.parametrize(
    "keywords", [*KINDS.values(), MERCURY, {"steepness": 0.14}, {"steepness": 0.001}]
)
def test_a_profile_thinned_as_for_5000_waves_stays_within_a_pixel(keywords):
    wave, room = solved(**keywords), 2000
    (profile,) = packed_profiles([wave], room)
    assert len(json.dumps(profile)) < room
    x, eta = unpacked(profile)
    between = np.linspace(x[0], x[-1], 2001)
    exact = getattr(wave, "si", wave).elevation(between)
    assert np.abs(np.interp(between, x, eta) - exact).max() < np.ptp(exact) / 300


def data_of(path):
    assert main(["plot", path, "-o", "page.html", "--force"]) == 0
    return json.loads(Elements("page.html").texts["data"])


def table_of(data, name):
    """The value and the unit of each number that is listed first for a wave, by its words."""
    row = [wave["name"] for wave in data["waves"]].index(name)
    table = data["tables"][data["waves"][row]["table"]]
    rows = [
        (*table["rows"][key], data["numbers"][key]["values"][row]) for key in table["principal"]
    ]
    return {words: (value, unit) for words, unit, value in rows if value is not None}


def test_each_wave_is_listed_in_its_own_units_and_all_are_on_the_first_axes():
    waves = {
        "swell": solved(height=2, period=8, depth=10),
        "stokes": solved(steepness=0.05),
        "crapper": solved(steepness=0.3, gravity=0),
        "mercury": solved(**MERCURY),
    }
    branch = petscwave.follow(solved(froude=1.1), "froude", 1.105, name="pulse")
    petscwave.save("mixed.h5", waves, branch)
    data = data_of("mixed.h5")
    assert all(None not in data["numbers"][key]["values"] for key in data["axes"])
    swell, stokes, crapper, mercury = (table_of(data, name) for name in waves)
    assert swell["period"] == (8, "s")
    assert swell["wavelength"] == (pytest.approx(71.93, abs=0.005), "m")
    assert swell["energy"] == (pytest.approx(1000 * 9.81 * 2**2 / 8, rel=0.03), "J/m²")
    assert (mercury["speed"], mercury["energy"][1]) == ((0.12, "m/s"), "J/m")
    assert stokes["wavelength"] == (pytest.approx(2 * np.pi), "× 1/k")
    units = [stokes[words][1] for words in ("period", "speed", "energy")]
    assert units == ["× √(1/gk)", "× √(g/k)", "× ρg/k²"]
    units = [crapper[words][1] for words in ("period", "speed", "energy")]
    assert units == ["× √(ρ/σk³)", "× √(σk/ρ)", "× σ"]
    assert table_of(data, "pulse.0000")["energy"][1] == "× ρgd³"


def test_the_page_names_a_lost_end_and_no_other():
    line = "explore --froude 0.75 --bond 0.4 --vary froude --between 0.3,0.7501 --max-steps 4"
    assert main([*line.split(), "--step", "0.01", "-o", "map.h5", "--page", "first.html"]) == 3
    data = data_of("map.h5")
    assert data["missing"] == json.loads(Elements("first.html").texts["data"])["missing"]
    (row,), froude = data["marks"]["lost"]["rows"], data["numbers"]["froude"]["values"]
    assert froude[row] == min(froude)
    lost, no_verdict = data["missing"]
    assert lost.startswith(f"branch.1 was lost at its wave {data['waves'][row]['name']}: ")
    assert "max_steps" in lost
    assert no_verdict.startswith("No wave has a verdict")


def test_the_page_tells_of_failures_and_of_waves_without_a_verdict():
    judged = solved(steepness=0.05, floquet=0)
    petscwave.save("whole.h5", judged)
    assert data_of("whole.h5")["missing"] == []
    waves = {"judged": judged, "plain": solved(froude=1.2)}
    waves["coarse"] = failure(froude=1.2, points=32).wave
    refused = {"name": "too-high", "status": "not_converged", "reason": "no wave is so high"}
    store.write("part.h5", store.Contents(store.gathered(waves, "").waves, [refused]), False)
    assert data_of("part.h5")["missing"] == [
        "too-high failed: no wave is so high.",
        "Not verified: coarse.",
        "No verdict on stability: plain, coarse.",
    ]


def test_of_two_branches_of_one_name_the_complete_one_is_never_marked():
    whole = petscwave.follow(solved(froude=1.1), "froude", 1.105)
    with pytest.raises(petscwave.BranchError) as error:
        petscwave.follow(solved(froude=1.1), "froude", 1.2, step=0.001, max_steps=2)
    petscwave.save("saved.h5", whole, error.value.branch)
    data = data_of("saved.h5")
    assert data["marks"]["lost"]["rows"] == [len(data["waves"]) - 1]
    petscwave.save("whole.h5", whole)
    petscwave.save("short.h5", error.value.branch)
    assert main(["merge", "short.h5", "whole.h5", "-o", "merged.h5"]) == 0
    data = data_of("merged.h5")
    assert data["marks"]["lost"]["rows"] == [len(error.value.branch) - 1]
    assert "max_steps" in data["missing"][0]
