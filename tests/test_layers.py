import ast
import re
from graphlib import TopologicalSorter

import pytest
from support import ROOT, python, solved

import petscwave

# A module may import from its own layer and from those before it.
LAYERS = [
    "base",
    "numerics",
    "model",
    "analysis",
    "request",
    "display",
    "results",
    "engine",
    "problem",
    "parallel",
    "refinement",
    "continuation",
    "steady",
    "linear_stability",
    "evolution",
    "io",
    "jobs",
    "campaign",
    "api",
    "cli",
    "__main__",
]
MODULES = [path for path in (ROOT / "petscwave").rglob("*.py") if path.name != "__init__.py"]


def imports(path):
    """Every import, lazy ones too, but not those for type checkers alone."""
    tree = ast.parse(path.read_text())
    tree.body = [
        n for n in tree.body if "TYPE_CHECKING" not in ast.dump(getattr(n, "test", ast.Pass()))
    ]
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(package[: len(package) - node.level + 1]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


def test_imports_point_one_way_and_petsc_and_mpi_keep_to_their_rooms():
    assert len(MODULES) > 40
    for path in MODULES:
        layer = path.relative_to(ROOT / "petscwave").with_suffix("").parts[0]
        for top, *rest in imports(path):
            if top == "petscwave":
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), (path, rest)
            assert top not in ("petsc4py", "slepc4py") or layer == "engine", path
            assert top != "mpi4py" or layer == "parallel" or path.name == "startup.py", path


@pytest.mark.parametrize("name", ["snes", "levenberg_marquardt", "time_steps", "symmetric"])
def test_these_solvers_know_nothing_of_water(name):
    used = imports(ROOT / "petscwave/engine" / f"{name}.py")
    assert not {rest[0] for top, *rest in used if top == "petscwave"} & {"model", "analysis"}


def test_no_modules_import_each_other_in_a_circle():
    names = {path.relative_to(ROOT).with_suffix("").parts: path for path in MODULES}
    graph = {
        name: {tuple(words[:end]) for words in imports(path) for end in (-1, None)} & names.keys()
        for name, path in names.items()
    }
    assert sum(map(len, graph.values())) > len(MODULES)
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_import_is_hidden_from_these_tests():
    """Only the entry point looks a module up by name: that of the command, in its own room."""
    for path in MODULES:
        if re.search(r"\b(import_module|__import__)\b", path.read_text()):
            assert path == ROOT / "petscwave/cli/main.py"


def test_the_display_does_not_name_the_results_even_for_type_checkers():
    for path in (ROOT / "petscwave/display").glob("*.py"):
        assert "TYPE_CHECKING" not in path.read_text(), path


def test_solving_and_showing_a_wave_does_not_import_matplotlib():
    script = """
import sys, petscwave
branch = petscwave.follow(petscwave.solve(froude=1.1), "froude", 1.101)
repr(branch[0]), branch.table(), branch._repr_html_()
print("loaded:", "matplotlib" in sys.modules)
"""
    assert python(script).endswith("loaded: False\n")


def test_no_room_reaches_into_anothers_private_names():
    for path in MODULES:
        for words in imports(path):
            private = words[-1].startswith("_") and not words[-1].startswith("__")
            assert not (words[0] == "petscwave" and private), (path, words)


def test_using_a_stored_wave_starts_neither_petsc_nor_mpi():
    petscwave.save("w.h5", solved(froude=1.2))
    script = """
import sys, petscwave
from petscwave.cli.main import main
petscwave.load("w.h5")["wave"].velocity(0, -0.5)
for line in ("show w.h5", "verify w.h5", "plot w.h5 -o w.png", "export w.h5 -o w.csv",
             "flow w.h5 --at 0,0", "merge w.h5 -o m.h5"):
    assert main(line.split()) == 0
print("loaded:", [name for name in sys.modules if name.startswith(("petsc4py", "mpi4py"))])
"""
    assert python(script).endswith("loaded: []\n")


def test_every_public_name_exists_and_no_other():
    assert all(getattr(petscwave, name) for name in petscwave.__all__)
    with pytest.raises(AttributeError):
        _ = petscwave.Solve
