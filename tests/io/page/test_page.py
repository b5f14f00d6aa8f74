"""What can be checked without a browser; `in_a_browser.py` has the rest."""

import base64
import json
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support import KINDS, MERCURY, solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.page.contents import export_command
from petscwave.io.page.profiles import packed_profiles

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
