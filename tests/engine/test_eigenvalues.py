import tracemalloc

import pytest
from support import solved

import petscwave
from petscwave.engine import runtime
from petscwave.engine.eigenvalues import LAPACK_FAILED, EigenSolver
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of

STOKES, GROWTH = {"steepness": 0.1}, 0.02329941
PACKET = {"froude": 0.92, "bond": 0.25, "humps": "0:-1"}


@pytest.mark.parametrize(
    "options",
    [
        {"eps_type": "arnoldi"},
        {"eps_type": "subspace", "eps_ncv": 8},
        {"st_ksp_type": "bcgs"},
        {"st_type": "cayley"},
    ],
)
def test_other_solvers_give_the_same_eigenvalue(options, capfd):
    options |= {"eps_view": None}
    spectrum = petscwave.stability(solved(**STOKES), floquet=0.5, petsc_options=options)
    assert spectrum.growth_rate == pytest.approx(GROWTH, rel=1e-6)
    assert f"type: {next(iter(options.values()))}" in capfd.readouterr().out


@pytest.mark.parametrize("options", [{"st_ksp_max_it": 1}, {"st_type": "shift"}])
def test_a_crippled_solver_leaves_the_verdict_open(options):
    spectrum = petscwave.stability(solved(**STOKES), floquet=0.5, petsc_options=options)
    assert spectrum.verdict == "undecided" and "seems to grow" in spectrum.reason


def test_a_bad_option_is_named_also_for_a_stable_wave_and_does_no_lasting_harm():
    with pytest.raises(petscwave.InputError, match="eps_type nonsense"):
        petscwave.stability(solved(**STOKES), floquet=0, petsc_options={"eps_type": "nonsense"})
    assert petscwave.stability(solved(**STOKES), floquet=0).verdict == "stable"


def test_an_interruption_comes_out_of_slepc_as_it_went_in():
    discretisation, beats = discretise(checks_of(solved(**PACKET))), iter(range(50))

    def heartbeat():
        if next(beats, None) is None:
            raise KeyboardInterrupt

    operator = discretisation.operator(discretisation.fine_grid(), None)
    with runtime.options_in_force({}):
        with pytest.raises(KeyboardInterrupt):
            EigenSolver(heartbeat).nearest(operator, 0.012, 1e-8)
        assert EigenSolver().nearest(operator, 0.012, 1e-8)[0].value == pytest.approx(0.0118, 1e-2)


def test_a_failure_of_lapack_counts_as_no_convergence_however_it_is_wrapped():
    def heartbeat():
        raise SystemError from runtime.start().Error(LAPACK_FAILED)

    discretisation = discretise(checks_of(solved(**PACKET)))
    operator = discretisation.operator(discretisation.fine_grid(), None)
    with runtime.options_in_force({}):
        assert EigenSolver(heartbeat).nearest(operator, 0.012, 1e-8) == []


def test_a_finer_grid_takes_no_more_products_and_memory_only_in_proportion():
    discretisation = discretise(checks_of(solved(**PACKET)))
    products, peaks = [], []
    for points in (512, 4096) * 2:  # twice, as Python's own tables may grow during one
        operator = discretisation.operator(discretisation.fine_grid().resized(points), None)
        with runtime.options_in_force({}):
            solver = EigenSolver()
            tracemalloc.start()
            assert solver.nearest(operator, 0.012, 1e-8)[0].residual < 1e-9
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        products.append(solver.products)
    assert products[1] < 1.5 * products[0] and min(peaks[1::2]) < 10 * min(peaks[::2])
