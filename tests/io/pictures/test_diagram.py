from functools import cache

import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.cli.main import main
from petscwave.display.quantities import Quantities
from petscwave.io.pictures.gallery import picture_of
from petscwave.results.wave import relabelled


@cache
def depressions(bond):
    start = solved(froude=0.75, bond=bond)
    return petscwave.follow(start, "froude", 0.8, step=0.01, name=f"Bo {bond}")


def drawn_lines(axes):
    """The lines of the branches: no dots, marks or samples for the legend."""
    return [line for line in axes.lines if line.get_ls() != "None" and len(line.get_xdata())]


def test_a_branch_diagram_marks_its_events():
    branch = petscwave.follow(solved(amplitude=0.79), vary="amplitude", to=0.8)
    diagram, profiles = picture_of(list(branch)).axes
    (mark,) = (line for line in diagram.lines if line.get_label() == "fold")
    assert mark.get_xdata().tolist() == [branch.events[0].froude]
    assert len(profiles.lines) > 1


def test_a_diagram_is_solid_up_to_the_change_and_dashed_beyond():
    branch = petscwave.follow(solved(steepness=0.136), "steepness", 0.137, floquet=0)
    stable, unstable = drawn_lines(picture_of(branch).axes[0])
    assert (stable.get_linestyle(), unstable.get_linestyle()) == ("-", "--")
    assert stable.get_xdata()[-1] == unstable.get_xdata()[0]
    assert stable.get_xdata()[-1] == pytest.approx(0.1366035, abs=1e-6)


def test_the_line_is_broken_before_a_jump():
    waves = list(depressions(0.4))
    waves[3] = relabelled(waves[3], event="jump")
    before, after = drawn_lines(picture_of(waves).axes[0])
    assert before.get_xdata().tolist() == [wave.froude for wave in waves[:3]]
    assert after.get_xdata().tolist() == [wave.froude for wave in waves[3:]]


def test_branches_share_a_diagram_of_their_energy_with_a_profile_each():
    branches = [depressions(bond) for bond in (0.4, 0.5, 0.6)]
    diagram, *profiles = picture_of([wave for branch in branches for wave in branch]).axes
    assert (diagram.get_xlabel(), diagram.get_ylabel(), len(profiles)) == ("Fr", "energy", 3)
    assert len({line.get_color() for line in drawn_lines(diagram)}) == 3
    for line, branch in zip(drawn_lines(diagram), branches, strict=True):
        table = branch.table()
        energy = sum(
            table[f"integrals.{part}_energy"] for part in ("kinetic", "potential", "capillary")
        )
        np.testing.assert_allclose(line.get_ydata(), energy)


def test_no_line_joins_two_branches_that_were_merged_under_one_name():
    ends = {"short.h5": 0.76, "long.h5": 0.7}
    for path, end in ends.items():
        petscwave.save(path, petscwave.follow(solved(froude=0.75, bond=0.4), "froude", end))
    assert main(["merge", *ends, "-o", "both.h5"]) == 0
    lines = drawn_lines(picture_of(list(petscwave.load("both.h5").values())).axes[0])
    assert [line.get_xdata()[[0, -1]].tolist() for line in lines] == [[0.75, 0.76], [0.75, 0.7]]


def test_the_title_names_what_the_waves_share():
    branch = petscwave.follow(solved(froude=1.1, shear=0.2), "froude", 1.105, name="sheared")
    assert picture_of(branch).axes[0].get_title() == "sheared\nshear = 0.2"


def test_another_quantity_goes_upward_where_the_energy_cannot_separate_the_branches():
    first = [wave.summary() for wave in depressions(0.4)]
    second = [s | {"branch": "twin", "eta_min": s["eta_min"] - 0.05} for s in first]
    assert Quantities(first + second).axes() == ("froude", "eta_min")


def test_the_user_names_an_axis_and_a_wrong_name_is_refused(capfd):
    branch = depressions(0.4)
    (line,) = drawn_lines(picture_of(branch, x="eta_min", y="mass").axes[0])
    assert line.get_xdata().tolist() == [wave.trough for wave in branch]
    assert line.get_ydata().tolist() == branch.table()["integrals.mass"].tolist()
    petscwave.save("b.h5", branch)
    assert main(["plot", "b.h5", "-o", "b.png", "--y-axis", "enrgy"]) == 2
    assert "Did you mean 'energy'?" in capfd.readouterr().err
