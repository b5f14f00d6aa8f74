from pathlib import Path

import numpy as np
import pytest

from petscwave import InputError
from petscwave.campaign.plan.reading import read_plan
from petscwave.campaign.plan.tasks import fingerprint

CLEAN = """[defaults]
tol = 1e-11
bond = 0.5

[[solve]]
name = "Dips #1"
froude = [0.6, 0.75]
bond = [0.4, 1.0]

[[branch]]
name = "b"
amplitude = -0.1
vary = "bond"
to = 0.6
"""
SAME = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" = ", "\t=\t"),
    "title": "Anna's runs, May\n\n" + CLEAN,
    "comments": ("# à = 1,5\n% old\n" + CLEAN.replace("0.6\n", "0.6 # it's far\n")).encode(
        "cp1252"
    ),
    "case": CLEAN.replace("bond", "Bond").replace("solve", "SOLVE").replace("defaults", "Defaults"),
    "numbers": CLEAN.replace("1e-11", "1.0D-11").replace("0.75", ".75").replace("1.0]", "1.]"),
    "minus sign": CLEAN.replace("-0.1", "\u22120.1"),
}


def plan(content):
    Path("c.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_plan("c.toml")


def test_lists_fan_out_in_order_over_the_defaults():
    *solves, branch = plan(CLEAN)
    assert [(t.name, t.request.froude, t.request.bond) for t in solves] == [
        ("Dips #1-1", 0.6, 0.4),
        ("Dips #1-2", 0.6, 1),
        ("Dips #1-3", 0.75, 0.4),
        ("Dips #1-4", 0.75, 1),
    ]
    assert (branch.name, branch.request.bond, branch.request.tol, branch.route.to) == (
        "b",
        0.5,
        1e-11,
        0.6,
    )


@pytest.mark.parametrize("variant", SAME)
def test_every_way_of_saving_gives_the_same_campaign(variant):
    assert fingerprint(plan(SAME[variant]), {}) == fingerprint(plan(CLEAN), {})


@pytest.mark.parametrize(
    ("humps", "expected"),
    [
        ("[-6, 6]", [[-6, 6]]),
        ('"-6,6"', [[-6, 6]]),
        ('[-6, "6:0.5"]', [[-6, 6]]),
        ("[[-6, 6], [-7, 0, 7]]", [[-6, 6], [-7, 0, 7]]),
        ("[[-6,6], [-7,0,7]]", [[-6, 6], [-7, 0, 7]]),
        ('["0", "-6,6"]', [[0], [-6, 6]]),
    ],
)
def test_one_list_of_humps_is_one_task(humps, expected):
    tasks = plan(f"[[solve]]\nfroude = 1.1\nbond = 0.25\nhumps = {humps}")
    assert [[position for position, _ in task.request.humps] for task in tasks] == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("froude", "frode", r"\[\[solve\]\] 1 \('Dips #1'\).*'frode'.*Did you mean 'froude'"),
        ("[[solve]]", "[[solves]]", "Did you mean 'solve'"),
        ("tol", "toll", r"\[defaults\].*Did you mean 'tol'"),
        ("0.75", '"fast"', "Dips.*must be a number"),
        ("0.75", "1.5", "Dips.*no solitary wave is known"),
        ("0.75", "nan", "Dips.*out of range"),
        ("[0.6, 0.75]", "[]", "empty list"),
        ("to = 0.6", "", r"\[\[branch\]\] 1.*needs vary"),
        ("to = 0.6", "to = 0,6", "line 14.*decimal comma"),
        ("[0.4, 1.0]", "[0,4; 1,0]", "line 8.*decimal comma"),
        ("[0.4, 1.0]", "[0,4, 1,0]", "line 8.*decimal comma"),
        ('"bond"', "bond", "line 13"),
        ('"b"', '"Dips #1-2"', "taken"),
        ("to = 0.6", "to = 0.6\nTo = 0.7", "twice"),
        ("to = 0.6", 'to = 0.6\nguess = "none.csv"', "No such file"),
        ("bond = [0.4, 1.0]", "to = 1", r"belongs in \[\[branch"),
        (CLEAN, "", "no task"),
    ],
)
def test_a_fault_is_named_with_its_table(old, new, message):
    with pytest.raises(InputError, match=message):
        plan(CLEAN.replace(old, new, 1))


def test_too_many_tasks_are_refused_before_they_are_listed():
    values = np.linspace(0.4, 0.9, 2000).tolist()
    with pytest.raises(InputError, match="8000000000 tasks, over the limit of 100000"):
        plan(f"[[solve]]\nfroude = {values}\nbond = {values}\nhalf_length = {values}")


def test_the_fingerprint_follows_what_can_change_a_result():
    Path("g.csv").write_text("0.1\n" * 10)
    text = CLEAN + 'guess = "g.csv"'
    original = fingerprint(plan(text), {})
    assert fingerprint(plan(text), {"snes_monitor": ""}) == original
    others = {
        fingerprint(plan(text), {"snes_type": "newtontr"}),
        fingerprint(plan(text.replace("0.75", "0.76")), {}),
    }
    Path("g.csv").write_text("0.2\n" * 10)
    assert len({original, *others, fingerprint(plan(text), {})}) == 4


def test_the_fingerprint_follows_a_file_of_options():
    fingerprints = []
    for text in ("-ksp_rtol 1e-3", "# loose\n-ksp_rtol  1e-3\n", "-ksp_rtol 1e-4"):
        Path("o.txt").write_text(text)
        fingerprints.append(fingerprint(plan(CLEAN + 'petsc_options.options_file = "o.txt"'), {}))
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]


@pytest.mark.parametrize(
    ("defaults", "own", "inherited"),
    [
        ("depth = inf; period = 8; current = 1", "height = 1", "depth period current"),
        ("depth = 10; period = 8", "height = 1; wavelength = 50", "depth"),
        ("depth = 10; period = 8; current_kind = 'mass'", "speed = 11", "depth"),
        ("froude = 1.1; half_length = 30; bond = 0.1", "steepness = 0.01", "bond"),
        ("steepness = 0.1; kd = 1; grid = 'uniform'", "amplitude = 0.2", "grid"),
        ("steepness = 0.01; bond = 0.5", "wilton = 'gravity'", "steepness bond"),
    ],
)
def test_a_table_inherits_the_defaults_that_fit_its_wave(defaults, own, inherited):
    (task,) = plan(f"[defaults]\n{defaults}\n[[solve]]\n{own}".replace("; ", "\n"))
    assert [key for key in task.request.keywords if key not in f"name {own}"] == inherited.split()


@pytest.mark.parametrize(
    ("default", "own"), [("depth = 10", "steepness = 0.1"), ("current = 1", "froude = 1.1")]
)
def test_a_default_that_would_change_the_wave_is_never_dropped(default, own):
    with pytest.raises(InputError, match=rf"\[defaults\] gives {default.split()[0]}"):
        plan(f"[defaults]\n{default}\n[[solve]]\n{own}")
