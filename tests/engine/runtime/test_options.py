"""One call's PETSc options: where they come from, what switches them off, who is blamed."""

import threading
from pathlib import Path

import pytest
from support import KINDS, LM, cli

import petscwave
from petscwave.engine import runtime


def solver(options):
    return petscwave.solve(**KINDS["depression"], petsc_options=options).summary()["solver"]


def test_an_options_file_is_read_and_yields_to_named_options():
    Path("my options").write_text("# a comment\n-SNES_TYPE newtontr\n")
    assert solver({"options_file": Path("my options")})["snes_type"] == "newtontr"
    assert solver({"options_file": "my options"} | LM)["snes_type"] == "python"
    assert runtime.given_options() == {}
    Path("my options").write_text("-snes_tpye newtontr\n")
    with pytest.warns(UserWarning, match="-snes_tpye"):
        solver({"options_file": "my options"})


def test_log_view_reports_at_the_end_of_the_call():
    solver({"log_view": ":log.txt"})
    assert "BabenkoProduct" in Path("log.txt").read_text()


def test_an_option_that_only_a_start_could_use_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="PETSC_OPTIONS"):
        solver({"malloc_view": True})


def test_false_means_off_even_against_a_standing_option(capfd):
    with runtime.options_in_force({"snes_monitor": None}):
        quiet = solver({"snes_monitor": False, "snes_view": False, "snes_ksp_ew": False})
        assert "snes_monitor" in runtime.given_options()
    assert capfd.readouterr().out == ""
    assert quiet["jacobian_products"] == solver({})["jacobian_products"]


def test_the_case_of_a_name_does_not_matter():
    with runtime.options_in_force({}):
        runtime.start().Options().setValue("KSP_RTOL", "0.5")
        try:
            shouted = solver({})
        finally:
            runtime.start().Options().delValue("KSP_RTOL")
    assert shouted["iterations"] == solver({"ksp_rtol": 0.5})["iterations"]
    assert shouted["iterations"] > solver({})["iterations"]


def test_the_default_convergence_test_changes_nothing():
    usual = solver({})["iterations"]
    assert solver({"snes_convergence_test": "default"})["iterations"] == usual > 0


def test_a_skipped_convergence_test_runs_every_solve_to_the_limit(capfd):
    """Crude Krylov solves keep the residual far above rounding, where a line search may fail."""
    crude = {"ksp_rtol": 0.5, "snes_max_it": 6, "snes_converged_reason": True}

    def ends(options):
        petscwave.solve(froude=1.02, tol=1e-3, petsc_options=crude | options)
        return capfd.readouterr().out.splitlines()

    (usual,), (skipped,) = ends({}), ends({"snes_convergence_test": "skip"})
    assert "CONVERGED_FNORM_ABS" in usual and int(usual.split()[-1]) < 6
    assert skipped.endswith("CONVERGED_ITS iterations 6")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (LM | {"snes_lm_lambda": -1}, r"-snes_lm_lambda -1 \(from petsc_options\).*positive"),
        (LM | {"snes_lm_lambda": "nan"}, "-snes_lm_lambda nan"),
        ({"ksp_rtol": 0.1, "pc_type": "lu"}, r"use -pc_type lu \(from petsc_options\):"),
        ({"snes_type": "vinewtonrsls"}, "-snes_type vinewtonrsls"),
        ({"options_file": "absent"}, "absent.*no such file"),
        ({"log_view": ":no/such/folder"}, "-log_view"),
    ],
)
def test_an_option_that_cannot_be_used_is_named(options, message):
    with pytest.raises(petscwave.InputError, match=message):
        solver(options)
    assert runtime.given_options() == {}


def test_the_place_of_a_standing_option_is_named():
    line = "solve --froude 1.1"
    missing = cli(line, env={"PETSC_OPTIONS": "-OPTIONS_FILE absent"}, status=2).stderr
    assert "absent (from PETSC_OPTIONS)" in missing
    assert "make install" not in missing
    Path(".petscrc").write_text("-PC_TYPE lu\n")
    assert f"-pc_type lu (from the file {Path.cwd()}/.petscrc)" in cli(line, status=2).stderr


def test_threads_keep_their_own_options():
    found = {"newtonls": [], "newtontr": [], "python": []}

    def work(method):
        found[method] += [solver({"snes_type": method})["snes_type"] for _ in range(8)]

    threads = [threading.Thread(target=work, args=(method,)) for method in found]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {method: [method] * 8 for method in found}


def test_a_default_that_is_set_as_an_option_is_taken_back(capfd):
    wave = petscwave.solve(depth=0.01, height=0.006, surface_tension=0.072)
    assert (wave.status, runtime.given_options(), capfd.readouterr().out) == ("converged", {}, "")
