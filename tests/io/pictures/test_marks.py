from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from support import solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.pictures.gallery import picture_of
from petscwave.results.wave import relabelled

LOST = "lost, or ended early"


@cache
def depressions():
    return petscwave.follow(solved(froude=0.75, bond=0.4), "froude", 0.8, step=0.004)


def copies(count, events=("fold", "fork")):
    """Branches that all lie on one line, with an event at every wave."""
    return [
        relabelled(wave, name=f"b{n}.{row:04d}", branch=f"b{n}", event=events[row % len(events)])
        for n in range(count)
        for row, wave in enumerate(depressions())
    ]


def marks_in(axes):
    return {line.get_label(): line for line in axes.lines if line.get_fillstyle() == "none"}


@pytest.mark.parametrize("count", [1, 8])
def test_letters_and_the_legend_cover_no_event_nor_each_other(count):
    figure = picture_of(copies(count))
    FigureCanvasAgg(figure).draw()
    diagram = figure.axes[0]
    letters = [text.get_bbox_patch().get_window_extent() for text in diagram.texts]
    assert len(letters) == max(count, 4)
    assert all(diagram.bbox.contains(*letter.corners().mean(axis=0)) for letter in letters)
    labels = [*letters, diagram.get_legend().get_window_extent()]
    assert not any(first.overlaps(second) for first, second in combinations(labels, 2))
    for line in marks_in(diagram).values():
        radius = line.get_markersize() / 2 * figure.dpi / 72
        for centre in diagram.transData.transform(line.get_xydata()):
            mark = Bbox([centre - radius, centre + radius])
            assert not any(label.overlaps(mark) for label in labels)


def test_a_fork_at_a_fold_hides_none_of_its_ring():
    def red_pixels(events):
        waves = [wave for n, e in enumerate(events) for wave in copies(n + 1, [e])[-2:]]
        figure = Figure(dpi=200)
        petscwave.Branch(waves, None).plot(figure.subplots(), color="none").get_legend().remove()
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        red, green = np.asarray(canvas.buffer_rgba())[..., :2].reshape(-1, 2).T
        return np.count_nonzero((red > 200) & (green < 80))

    assert red_pixels(["fold", "fork"]) > 0.95 * red_pixels(["fold", None]) > 0


def test_seventeen_branches_have_seventeen_colours():
    diagram = picture_of(copies(17, [None])).axes[0]
    colours = {to_rgb(line.get_color()) for line in diagram.lines}
    assert len(colours) == 17
    assert min(np.linalg.norm(np.subtract(*pair)) for pair in combinations(colours, 2)) > 0.15


def test_a_kind_of_mark_can_be_left_out():
    branch = petscwave.Branch(copies(1), None)
    assert list(marks_in(branch.plot(Figure().subplots()))) == ["fold", "fork"]
    assert list(marks_in(branch.plot(Figure().subplots(), hide="forks"))) == ["fold"]
    bare = branch.plot(Figure().subplots(), hide=["fold", "fork", "dot"])
    assert {line.get_marker() for line in bare.lines} == {"None"}
    assert not picture_of(copies(2), hidden=["letter"]).axes[0].texts
    with pytest.raises(petscwave.InputError, match="Did you mean 'fold'"):
        branch.plot(Figure().subplots(), hide="flod")


@pytest.mark.parametrize(
    "line",
    [
        "plot short.h5 -o",
        "merge short.h5 -o m.h5 --force --plot",
        "branch --froude 1.1 --vary froude --to 1.2 --max-steps 1 --step 0.001 --plot",
        "explore --froude 1.1 --vary froude --between 1.05,1.2 --max-steps 1 --step 0.001 --plot",
    ],
)
def test_commands_mark_a_lost_end_unless_it_is_hidden(line):
    petscwave.save("short.h5", petscwave.Branch(depressions()[:3], "it was interrupted"))
    main([*line.split(), "marked.svg"])
    main([*line.split(), "bare.svg", "--hide", "lost,letter", "--hide", "dot"])
    assert LOST in Path("marked.svg").read_text()
    assert LOST not in Path("bare.svg").read_text()


@pytest.mark.parametrize("command", ["plot", "branch", "explore", "run", "merge", "stability"])
def test_an_unknown_mark_is_refused_before_any_work(command, capfd):
    assert main([command, "--hide", "frok"]) == 2
    assert "no mark 'frok' to hide. Did you mean 'fork'? See" in capfd.readouterr().err


def test_an_explored_branch_is_marked_at_the_end_that_was_lost():
    with pytest.warns(UserWarning, match="max_steps"):
        atlas = petscwave.explore(
            froude=0.75, bond=0.4, vary="froude", between=(0.3, 0.7501), step=0.01, max_steps=4
        )
    for result in (atlas, atlas[0]):
        mark = marks_in(result.plot(Figure().subplots()))[LOST]
        assert mark.get_xdata().tolist() == [atlas.table()["froude"].min()]
    assert not marks_in(atlas.plot(Figure().subplots(), hide="lost"))
