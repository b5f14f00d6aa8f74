"""The kinds of wave, the jobs and the flags meet in pairs. Each cell works or is refused.

A cell takes one value from each of the COLUMNS. It does a job, checks the file, and then hands that
to another command. A seed picks some hundreds of cells among which every two values meet, but for
those that are SPARED.

A new kind of wave is a line in the KINDS of pairs/starts.py, and a new flag is a line in COLUMNS.
If some cells must refuse it, that is a line in REFUSED. A cell that fails prints its command lines.
What only Python offers meets the same kinds in test_pairs_in_python.py.

    PAIRS_SEED=7 pytest tests/test_pairs.py     # other cells
    PAIRS_ALL=1 pytest tests/test_pairs.py      # the SPARED pairs and the SLOW cells too, for hours
"""

import os
import re
from functools import cache
from importlib import import_module
from itertools import product

import pytest
from pairs.cells import Cell, Refusal, command_of
from pairs.covering import Table, fits, pairs_in
from pairs.starts import KINDS

from petscwave.campaign.plan.tables import KEYS
from petscwave.cli.arguments import Parser
from petscwave.cli.main import COMMANDS
from petscwave.request.waves.kinds import NAMES

# The first value of a column is its cheapest, and "" leaves a flag out. Cell.filled gives the
# numbers in braces.
COLUMNS = {
    "job": ["solve", "stability", "branch", "switch", "explore", "evolve"],
    "kind": list(KINDS),
    "units": ["dimensionless", "SI", "SI by period"],
    "vary": ["", *(name.replace("_", "-") for name in NAMES)],
    # By flags; by --guess alone; as the command's FILE; or by flags and an exported surface.
    "source": ["named", "guess", "file", "table"],
    "how": ["command", "campaign", "resumed"],
    "stability": [
        "",
        "--stability",
        "--floquet 0.25",
        "--near 0.1j --count 2",
        "--floquet 0 --across 0.5",
        "--across scan",
        "--width {length}",
    ],
    "forks": ["", "--forks 2"],
    "stepping": ["", "--stepping arclength", "--stepping natural", "--step 0.6"],
    "limit": ["", "--max-steps 1", "--generations 0 --max-branches 1"],
    "grid": ["", "--grid uniform", "--grid mapped", "--points {points}"],
    "box": ["", "--half-length {half_length}", "--smallest-tail"],
    "tolerance": ["", "--tol 1e-9"],
    "petsc": ["", "-snes_type newtontr", "-ksp_type fgmres"],
    "run": [
        "",
        "--at {length} --heading left --gauges 0",
        "--at -{far},{far} --heading right,left",
        "--periods 2",
        "--ends walls --half-length {far}",
        "--points {many_points}",
        "--reverse",
        "--perturb {small}",
    ],
    "run petsc": ["", "-ts_rk_type 5dp"],
    "name": ["", "--name mine"],
    "output": [
        "",
        "--json",
        "--plot job.png",
        "--plot job.svg --hide fold",
        "--page job.html --x-axis froude --y-axis eta_max",
        "--movie job.gif",
    ],
    "then": [
        "",
        "show {file}",
        "show {file} --wave {last} --json",
        "verify {file} --wave {last} --json",
        "merge {file} start.h5 -o merged.h5",
        "export {file} --wave {last} -o surface.mat --uniform 32 --json",
        "export {file} -o table.csv --table",
        "export {file}::{last} -o wave.txt --format fenton --order 64",
        "flow {file} --wave {last} --at 0,{below} --json",
        "flow {file}::{last} --paddle 0 -o paddle.csv --si",
        "plot {file} -o page.html",
        "plot {file} -o picture.png",
        "export {file} -o spectrum.csv --spectrum",
        "export {file}::{last} -o mode.npz --mode",
        "export {file}::{last} -o wave.swd --format swd --duration {time}",
        "export {file} -o frames.csv --frames",
        "flow {file}::{last} --points points.csv --frame wave",
        "flow {file}::{last} --grid -1:1:3,-0.3:0:3 --time 0 -o flow.vtk --plot flow.png",
        "plot {file} --wave {last} -o picture.pdf",
        "plot {file} -o page.html --x-axis froude --y-axis eta_max --hide fork",
        "merge {file} -o merged.h5 --if-ready --plot m.png --page m.html --x-axis froude "
        "--y-axis eta_max --hide dot",
        "run c.toml --dry-run",
        "run c.toml --part 0/1 -o part.h5",
    ],
}


def values(column, pattern):
    """The values of a column in which this regular expression is found."""
    found = {value for value in COLUMNS[column] if re.search(pattern, value)}
    assert found, pattern
    return found


def where(**patterns):
    """The cells that have a value like this in each of these columns; or one of a set."""
    named = {column.replace("_", " "): pattern for column, pattern in patterns.items()}
    return {c: p if isinstance(p, set) else values(c, p) for c, p in named.items()}


def apart(columns, **patterns):
    """The pairs of a value like any of these with a value of one of the other `columns`."""
    return [
        where(**{column: pattern, other: ANY})
        for column, pattern in patterns.items()
        for other in columns - {column}
    ]


def but(pattern):
    return f"^(?!.*({pattern}))"


def having(*keywords):
    return {name for name, kind in KINDS.items() if kind.keywords.keys() & set(keywords)}


ANY, NONE, ALL = ".", "^$", set(KINDS)
PERIODIC = having("steepness")
SOLITARY = ALL - PERIODIC
DEEP_PULSE = having("speed")
SHEARED = having("shear")
TENSION = having("bond", "gravity")
GENERALISED = {"generalised", "in a held box"}
PACKETS = having("humps")
DEEP_TRAIN = PERIODIC - having("kd")
AT_A_FORK = values("kind", "fork")
ROUTES = "branch|switch|explore"
OFF_THE_MAPPED_GRID = "bond|tension|shear|half-length"
IN_SI = "speed|height|surface-tension|wavelength|period|depth"

# The suite has a minute for this table. So these pairs need not meet, unless PAIRS_ALL is set.
OTHERS = COLUMNS.keys() - {"job", "kind"}
TYPICAL = {"Stokes", "ripples at a fork", "gravity pulse", "depression", "generalised"}
RARE_READERS = "spectrum|mode|swd|frames|points|grid|pdf|hide|run "
SPARED = [
    # What takes up to a second meets every job, and a search for growth the typical kinds too.
    *apart(OTHERS | {"kind"}, output="plot|page|movie", run="perturb", box="tail"),
    *apart(OTHERS | {"kind"}, stability="scan|width", then=RARE_READERS),
    *apart(OTHERS, stability="--stability|near|across", then="png"),
    where(job=but("explore|evolve"), then=RARE_READERS),
    # The long columns meet one kind of each family, and not each other.
    where(kind=ALL - TYPICAL, vary=ANY),
    where(kind=ALL - TYPICAL, stability=ANY),
    where(kind=ALL - TYPICAL, run=ANY),
    where(kind=ALL - TYPICAL, then="--wave {last} --json|--table|--si"),
    where(kind=ALL - {"Stokes", "generalised"}, then="png"),
    *apart(OTHERS - {"units", "how", "source", "tolerance", "name"}, then=ANY),
    where(kind=ALL - TYPICAL, limit=ANY),
    where(kind=ALL - TYPICAL, stepping="natural|step "),
    where(kind=ALL - TYPICAL, petsc="ksp"),
    where(kind=ALL - TYPICAL, run_petsc=ANY),
    where(job="switch", vary=ANY),
    where(source="file", vary=ANY),
    *apart(OTHERS, limit="generations"),
    *apart(OTHERS - {"run"}, run=but("^$|gauges")),
    where(job=but("solve|evolve"), output="png"),
    where(job=but("branch"), output="svg"),
    where(job=but("solve|explore|evolve"), then="png"),
]
# And these cells are left out, as each takes from a second to minutes.
SLOW = [
    where(kind=ALL - {"Stokes"}, stability="scan|width"),
    where(job=but("stability"), stability="scan|width"),
    where(kind=ALL - {"Stokes", "ripples at a fork", "depression"}, job=ROUTES, stability=ANY),
    where(kind=PACKETS | DEEP_PULSE, stability=ANY),
    where(kind=GENERALISED, stability="--stability|near|across"),
    where(kind=(PERIODIC | GENERALISED) - {"Stokes"}, job="stability", stability=but("floquet")),
    where(kind="steep", vary="bond|tension"),
    *(
        where(kind=ALL - TYPICAL, job="explore", **{column: pattern})
        for column, pattern in [("how", "resumed"), ("forks", ANY), ("stepping", ANY)]
    ),
    where(kind=SOLITARY, job="explore|stability", grid="points"),
    where(kind=SOLITARY, job="stability", box="tail"),
    where(job=ROUTES, stability="--stability", kind="depression"),
]

# No such command line can be written: the job has no such flag, or lacks one that it needs.
SENSELESS = [
    where(job=ROUTES, vary=NONE),
    where(job=but(ROUTES), vary=ANY),
    where(job=but(ROUTES), forks=ANY),
    where(job=but(ROUTES), stepping=ANY),
    where(job=but(ROUTES), limit=ANY),
    where(job="explore", stepping="stepping"),
    where(job=but("explore"), limit="generations"),
    where(job=but("solve|stability"), box="tail"),
    where(job="solve|branch|switch", source="file"),
    where(job="stability", source="file", how="campaign"),
    where(job="solve|stability", how="resumed"),
    where(job=but("evolve"), run=ANY),
    where(job=but("evolve"), run_petsc=ANY),
    where(job="evolve", source="named|guess"),
    where(job="evolve", stability=ANY),
    where(job="evolve", box=ANY),
    where(job="evolve", petsc=ANY),
    where(job="evolve", then="run |m.html"),
    where(source="table", run="--at|reverse|periods|perturb|walls"),
    where(job=but("evolve"), output="movie"),
    where(how="campaign", output="movie"),
    where(job="solve|evolve", output="hide"),
    where(job=but("explore"), output="page"),
    # A growing mode is sure only of the Stokes wave, and the lack of one of the depression.
    where(then="mode", kind=ALL - {"Stokes"}),
    where(run="perturb", kind=ALL - {"Stokes", "depression"}),
    where(then="mode", stability="floquet|near"),
    where(kind=SOLITARY, units="period"),
    # In metres, such a table stands for one wavelength with ripples.
    where(kind="two wavelengths", units="SI", source="table", job=but("evolve")),
]

# Each of these cells ends with status 2 and a sentence with these words. No other cell may.
REFUSED = [
    (where(kind=PERIODIC, box=ANY), "belongs to a solitary wave|this guess is periodic"),
    (where(kind=PERIODIC, vary="froude|amplitude|half-length|speed"), "cannot vary"),
    (where(kind=SOLITARY, vary="steepness|kd|wavelength|period|depth"), "cannot vary"),
    (where(kind=ALL - DEEP_PULSE, units="dimensionless", vary=IN_SI), "in SI units"),
    (where(kind=DEEP_PULSE, vary="bond|tension|half-length|shear"), "does not change|needs a bed"),
    (where(kind=DEEP_TRAIN, vary="kd|depth"), "cannot start from infinity"),
    (where(kind="without gravity", vary="bond|tension"), "does not change the wave"),
    (where(units="period", vary="steepness|kd|bond"), "named by its period"),
    (where(kind=DEEP_PULSE, box=ANY), "over the whole line"),
    (where(kind=DEEP_PULSE, grid="uniform"), "over the whole line"),
    (where(kind=(TENSION | SHEARED) - DEEP_PULSE, grid="mapped"), "one crest of a gravity wave"),
    (where(kind=SHEARED, stability="across|width"), "need water without shear"),
    (where(vary="shear", stability="across|width"), "need water without shear"),
    (where(grid="mapped", vary=OFF_THE_MAPPED_GRID), "needs the uniform grid"),
    (
        where(kind="steep", source="named|table", grid=but("grid"), vary=OFF_THE_MAPPED_GRID),
        "needs the uniform grid",
    ),
    (where(job="switch", kind=ALL - AT_A_FORK), "no other branch crosses"),
    (where(job="stability", source="file", grid=ANY), "a file holds its wave already"),
    (where(job="stability", source="file", box=ANY), "a file holds its wave already"),
    (where(job="stability", source="file", tolerance=ANY), "a file holds its wave already"),
    (where(job="stability", source="file", name=ANY), "a file holds its wave already"),
    (where(kind=DEEP_PULSE, source="table"), "another sort|deep"),
    (where(kind=PERIODIC | GENERALISED | DEEP_PULSE, run="walls"), "wall"),
    (where(kind="depression", run="perturb"), "stable"),
    (where(kind=SHEARED, run="walls"), "wall"),
    (where(kind=PERIODIC | GENERALISED, run="right,left"), "alone"),
    (where(kind=SHEARED, run="right,left"), "shear"),
    (where(kind=SOLITARY - GENERALISED, run="periods"), "periods"),
    (where(job="evolve", source="table", kind=SHEARED | DEEP_TRAIN), "HDF5|deep|depth"),
    (where(kind=SOLITARY | SHEARED | {"without gravity"}, then="format"), "cannot be written"),
    (where(vary="shear", then="format"), "no vorticity"),
    (where(units="dimensionless", then="swd"), "in metres and seconds"),
    (where(kind=having("current"), then="swd"), "no place for a mean current"),
    (where(job="evolve", then="format|html|spectrum|mode"), "no waves|holds"),
    (where(job=but(ROUTES), then="merge.*axis"), "for the diagram of a branch"),
    (where(job=but("evolve"), then="frames"), "no run"),
    (where(job="evolve", then="--frame wave"), "frame"),
    (where(kind=ALL - DEEP_PULSE, units="dimensionless", then="--si"), "has no SI units"),
    (where(job=but("stability"), stability=NONE, then="spectrum|mode"), "stability|spectrum"),
]

# These may end with status 3 and a reason. Every other cell that is not refused has status 0.
MAY_END_EARLY = [
    where(limit="max-steps"),
    where(job="switch"),
    where(kind="steep", vary="bond|tension"),  # its crest sheds ripples
    where(kind=PACKETS, source="named", petsc="newtontr"),  # not the method for their cold start
]

IS_THOROUGH = bool(os.environ.get("PAIRS_ALL"))
TABLE = Table(COLUMNS, SENSELESS + SLOW * (not IS_THOROUGH), [rule for rule, _ in REFUSED])


PAIRS = [p for p in TABLE.all_pairs() if IS_THOROUGH or not any(fits(r, dict(p)) for r in SPARED)]
CELLS = TABLE.covering(PAIRS, int(os.environ.get("PAIRS_SEED", 1)))


def refusals_of(cell):
    return [words for rule, words in REFUSED if fits(rule, cell)]


def name_of(cell):
    return ", ".join(filter(None, cell.values()))


@pytest.mark.parametrize("cell", CELLS, ids=name_of)
def test_a_cell_works_or_is_refused_in_a_sentence(cell, capfd):
    job = Cell(cell, KINDS[cell["kind"]], capfd)
    may_end_early = any(fits(rule, cell) for rule in MAY_END_EARLY)
    if refusals := refusals_of(cell):
        with pytest.raises(Refusal, match="|".join(refusals)):
            job.run(may_end_early)
    else:
        job.run(may_end_early)


def test_every_two_values_meet_in_a_cell_that_works_if_any_can():
    working = set().union(*(pairs_in(cell) for cell in CELLS if not refusals_of(cell)))
    anywhere = set().union(*map(pairs_in, CELLS))
    for pair in set(PAIRS) - working:
        assert TABLE.completed(dict(pair)) is None, pair
        assert pair in anywhere or TABLE.completed(dict(pair), may_refuse=True) is None, pair
    for kind in KINDS:
        for job in COLUMNS["job"]:
            assert (("job", job), ("kind", kind)) in anywhere
    for column, listed in COLUMNS.items():
        assert {cell[column] for cell in CELLS} == set(listed)
    assert all(any(fits(rule, cell) for cell in CELLS) for rule, _ in REFUSED)


def flags_in(*lines):
    return set(re.findall(r"--[a-z-]+", " ".join(lines)))


@cache
def flags_of_job(job):
    """All that the table can give to this job, as its command line has them."""
    lines, table = [], Table(COLUMNS, SENSELESS, [])
    for column in COLUMNS.keys() - {"job", "units", "then"}:
        for value, units in product(COLUMNS[column], COLUMNS["units"]):
            given = {"job": job, "units": units, column: value}
            if values := table.completed(given):
                cell = Cell(values, KINDS[values["kind"]])
                lines.append(f"{cell.command_line(cell.files(), cell.asked())} {values['output']}")
    return flags_in(*lines)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_has_its_place_in_the_table(command):
    """If this fails, add the new flag to COLUMNS, or a wave that is named by it to KINDS."""
    module = import_module(f"petscwave.cli.commands.{command}")
    module.add_arguments(parser := Parser(command, None))
    lines = [line for line in COLUMNS["then"] if line.startswith(command)]
    assert lines or command in COLUMNS["job"]
    placed = flags_in(*lines, *COLUMNS["output"] * (command == "run"))
    for job in COLUMNS["job"]:
        placed |= flags_of_job(job) if command_of(job) == command else set()
    # The tests of files cover --force.
    assert flags_in(parser.format_usage()) - placed <= {"--force"}


@pytest.mark.parametrize("table", KEYS)
def test_every_keyword_has_its_place_in_the_table(table):
    """Python and campaigns share them. Two are no flags: the cells give those in campaigns."""
    placed = set().union(*(flags_of_job(j) for j in COLUMNS["job"] if command_of(j) == table))
    keywords = {key for key in KEYS[table] if "--" + key.replace("_", "-") not in placed}
    assert keywords <= {"waves", "petsc_options"}
