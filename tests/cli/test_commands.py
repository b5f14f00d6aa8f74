import os
from pathlib import Path

import h5py
import pytest
from reference import DEPRESSIONS, FLOW_AT_FROUDE_1_2
from support import cli, solved, strict_json

import petscwave
from petscwave.cli.main import main

DEPRESSION = "solve --froude 0.75 --bond 0.4"


@pytest.mark.parametrize("ranks", [None, 2])
def test_no_arguments_give_a_short_help_once(ranks):
    text = cli("", ranks=ranks).stdout
    assert text.count("PETSc 3.") == text.count("usage") == 1
    assert "MPI" in text
    assert f"{ranks or 1} rank" in text


def test_solve_then_show_verify_and_plot():
    solving = cli(f"{DEPRESSION} -o w.h5 --plot w.png --json -snes_monitor -log_view", ranks=2)
    summary = strict_json(solving)
    assert summary["eta_centre"] == pytest.approx(DEPRESSIONS[0][2], abs=1e-10)
    assert solving.stderr.count(" 0 SNES Function norm") == 1
    assert all(f"Babenko{event}" in solving.stderr for event in ("Residual", "Jacobian", "Product"))
    assert strict_json(cli("show w.h5 --json")) == {"waves": [summary], "failed": []}
    assert "-0.423973641455" in cli("show w.h5").stdout
    assert "1 of 1 waves verified" in cli("verify w.h5").stdout
    cli("plot w.h5 -o w.pdf")
    assert sorted(os.listdir()) == ["w.h5", "w.pdf", "w.png"]
    with h5py.File("w.h5", "r+") as file:
        file["waves/wave/eta"][250] += 1e-6
    assert "0 of 1" in cli("verify w.h5", status=3).stdout
    assert "not a verified wave" in cli("flow w.h5 --at 0,-0.9", status=3).stderr


def test_values_that_begin_with_a_minus_and_nothing_written_unasked():
    assert "eta_centre -0.3 " in cli("solve --amplitude -0.3 --bond 0.4").stdout
    assert "2 humps" in cli(f"{DEPRESSION} --humps -10,10").stdout
    assert os.listdir() == []


def test_options_reach_petsc_by_all_three_roads():
    Path("options").write_text("-ksp_type bcgs\n")
    result = cli(
        f"{DEPRESSION} -options_file options -snes_view -snes_monitr",
        env={"PETSC_OPTIONS": "-snes_type newtontr"},
    )
    assert "type: newtontr" in result.stdout
    assert "type: bcgs" in result.stdout
    assert "sigma(k)" in result.stdout
    assert result.stderr.count("warning") == 1
    assert "-snes_monitr" in result.stderr


def test_levenberg_marquardt_speaks_through_petscs_monitors():
    options = "-snes_type python -snes_python_type petscwave.LevenbergMarquardt -ksp_type fgmres"
    views = "-snes_monitor -snes_converged_reason -ksp_converged_reason -snes_view"
    result = cli(f"{DEPRESSION} {options} {views}")
    for text in ("2 SNES Function", "CONVERGED_FNORM_ABS", "Linear solve", "Levenberg", "fgmres"):
        assert text in result.stdout
    assert result.stderr == ""


def test_petscs_help():
    assert "-snes_max_it" in cli("solve -help").stdout


def test_a_failed_solve_has_status_3_a_summary_and_no_file():
    result = cli(f"{DEPRESSION} -snes_max_it 1 --json -o w.h5", status=3)
    assert strict_json(result)["status"] == "not_converged"
    assert "Try this" in result.stderr
    assert os.listdir() == []


def test_a_branch_that_ends_early_is_stored_with_its_reason():
    result = cli(
        "branch --froude 1.1 --vary froude --to 1.2 --max-steps 3 -o b.h5 --plot b.png --json",
        status=3,
    )
    report = strict_json(result)
    assert len(report["waves"]) == 4
    assert "max_steps" in report["failed"][0]["reason"]
    assert strict_json(cli("show b.h5 --json")) == report


@pytest.mark.parametrize("method", ["newtonls", "python"])
def test_ctrl_c_inside_petsc_ends_quietly(method):
    Path("sitecustomize.py").write_text(
        "from petscwave.model.steady.babenko import Babenko\n"
        "def product(*_): raise KeyboardInterrupt\n"
        "Babenko.product = Babenko.crossed_products = product"
    )
    result = cli(f"{DEPRESSION} -snes_type {method}", status=130, env={"PYTHONPATH": "."})
    assert result.stderr == "petscwave: interrupted.\n"


def test_flow_prints_a_list_with_null_above_the_surface():
    petscwave.save("w.h5", solved(froude=1.2))
    first, above = strict_json(cli("flow w.h5 --at -2,-1 --at 0,1 --json"))
    assert list(first.values())[:7] == pytest.approx(FLOW_AT_FROUDE_1_2[2], abs=1e-11)
    assert (above["y"], above["pressure"]) == (1, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("slove", "Did you mean 'solve'"),
        ("solve --frode 1.1", "Did you mean '--froude'"),
        ("solve -froude 1.1", "two dashes"),
        ("solve --froude", "expected one argument"),
        ("solve --froude 1,1", "not a number"),
        ("solve --froude nan", "out of range"),
        ("solve --froude 1.1 --bond -inf", "out of range"),
        ("solve --froude 1.5", "1.294211"),
        ("solve --froude 1.1 --points 1e9", "4194304"),
        ("solve --froude 1.1 -o w.h5", "--force"),
        ("solve --froude 1.1 -o no/such/w.h5", "cannot write"),
        ("solve --froude 1.1 -o . --force", "folder"),
        ("solve --froude 1.1 --plot w.xyz", ".png"),
        ("solve --froude 1.1 -o a.png --plot a.png", "twice"),
        ("branch --froude 1.1 --vary bond", "--to"),
        ("show none.h5", "No such file"),
        ("show junk.h5", "damaged"),
        ("show w.h5 --wave wav", "Did you mean 'wave'"),
        ("show w.h5 -snes_view", "solves nothing"),
        ("export w.h5 -o w.xlsx", ".csv"),
        ("flow w.h5", "--at"),
        ("flow w.h5 --at 1", "X,Y"),
        ("flow w.h5 --at 0,nan", "finite"),
        ("flow w.h5 --grid 0:1:1e6,0:1:1e6", "limit"),
        ("flow w.h5 --at 0,0 --si", "no SI units"),
        ("merge w.h5 -o w.h5 --force", "would be lost"),
    ],
)
def test_bad_input_has_status_2_and_one_line(line, message, capsys):
    petscwave.save("w.h5", solved(froude=1.2))
    Path("junk.h5").write_text("junk")
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert sorted(os.listdir()) == ["junk.h5", "w.h5"]


@pytest.mark.parametrize(
    "option",
    [
        "-snes_type nonsense",
        "-pc_type nonsense",
        "-snes_max_it nonsense",
        "-options_file nonsense",
        "-snes_type python -snes_python_type nonsense.Type",
    ],
)
def test_an_option_that_petsc_cannot_use_has_status_2(option):
    result = cli(f"{DEPRESSION} {option}", status=2)
    assert "nonsense" in result.stderr
    assert len(result.stderr) < 400


def test_under_mpiexec_bad_input_is_reported_once():
    assert cli("solve --froude 1.5", ranks=2, status=2).stderr.count("no solitary wave") == 1


@pytest.mark.parametrize("rank", "01")
def test_copies_that_each_believe_they_are_alone_are_refused(rank):
    step = {"SLURM_PROCID": rank, "SLURM_NTASKS": "2", "SLURM_STEP_ID": "0"}
    assert "srun --mpi=" in cli(f"{DEPRESSION} -o w.h5", env=step, status=2).stderr
    assert os.listdir() == []


def test_one_process_in_a_batch_script_is_not_refused():
    assert "converged" in cli(DEPRESSION, env={"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}).stdout


@pytest.mark.parametrize(("library", "line"), [("petsc4py", DEPRESSION), ("mpi4py", "run c.toml")])
def test_a_broken_library_is_named_with_the_cure(library, line):
    Path(f"{library}.py").write_text("raise ImportError('libsomething.so: cannot open')")
    message = cli(line, status=2).stderr
    assert "libsomething" in message
    assert "make install" in message


def test_a_merge_if_ready_does_not_hide_a_picture_that_failed():
    Path("c.toml").write_text("[[solve]]\nfroude = 1.1")
    cli("run c.toml -o part.h5")
    result = cli("merge part.h5 -o all.h5 --if-ready --plot all.png --x-axis froude", status=2)
    assert "--x-axis" in result.stderr and Path("all.h5").exists()
