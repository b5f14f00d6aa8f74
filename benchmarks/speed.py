"""petscwave against the other ways to the same wave, as ratios within one run (2 minutes).

    make bench

Each baseline is handed the box and the grid that petscwave found, and the same starting shape.
"""

import cProfile
import pstats
import warnings
from collections.abc import Iterator
from functools import partial

from common import OUTPUT, best_times, machine, print_table, python, timed

from petscwave.model.fluid import Fluid

# isort: split
import baselines
import numpy as np
import scipy.fft
from baselines import Equation

import petscwave
from petscwave.engine import runtime
from petscwave.model.theory import dispersion, shapes
from petscwave.numerics import fft
from petscwave.problem.formulation import Formulation
from petscwave.problem.preconditioners.constant_coefficient import ConstantCoefficient
from petscwave.problem.system import System
from petscwave.results.wave import checks_of

TOL = 1e-12
SAME_WAVE = 1e-9
DEPRESSION = {"froude": 0.75, "bond": 0.4}
BOX = {"froude": 1.1, "bond": 0.25, "half_length": 20}
SIX_WAVES = [
    {"froude": 1.1},
    {"froude": 1.25},
    DEPRESSION,
    {"froude": 0.5, "bond": 0.35},
    {"froude": 0.83, "bond": 0.15},
    BOX,
]
HARDER_WAVES = [{"froude": 1.29}, {"froude": 0.3, "bond": 0.5}, {"froude": 0.782, "bond": 0.1}]
Row = tuple[str, str, str, str, str]


def cold_solve(**keywords: float) -> petscwave.Wave:
    """The whole call, with nothing of the wave remembered, not even its dispersion relation."""
    dispersion.linear_theory.cache_clear()
    dispersion.slowest_wave.cache_clear()
    shapes.froude_for.cache_clear()
    return petscwave.solve(**keywords)


def setting(wave: petscwave.Wave) -> tuple[Equation, np.ndarray]:
    equation = Equation(wave.froude, wave.bond, wave.half_length, wave.points)
    if wave.kind == "generalised":
        return equation, shapes.paper_pulse(wave.alpha, wave.froude)
    return equation, shapes.pulse(wave.alpha, wave.froude, Fluid(wave.bond))


def is_same(wave: petscwave.Wave, eta: np.ndarray) -> bool:
    """Accurate, and equal to the wave but for a shift, to which the moduli are blind."""
    moduli = np.abs(np.fft.rfft([wave.eta, eta])) / len(eta)
    return setting(wave)[0].error(eta) <= TOL and np.abs(moduli[0] - moduli[1]).sum() < SAME_WAVE


def show(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def faster(work: str, against: str, ours: float, theirs: float) -> Row:
    ratio = f"{theirs / ours:.{0 if theirs > 100 * ours else 1}f}× faster"
    return work, against, show(ours), show(theirs), ratio


def share(work: str, against: str, ours: float, theirs: float, unit=show) -> Row:
    return work, against, unit(ours), unit(theirs), f"{ours / theirs:.2f}×"


def against_the_paper() -> Iterator[Row]:
    for name, keywords in (("depression", DEPRESSION | {"half_length": 25}), ("Λ = 20 box", BOX)):
        ours = partial(cold_solve, **keywords, points=1024)
        wave, found = ours(), []
        dense = partial(baselines.dense_levenberg_marquardt, *setting(wave), TOL)
        theirs = timed(lambda: found.append(dense()))  # noqa: B023
        assert is_same(wave, found[0]), name
        yield faster(f"{name}, N = 1024", "dense LM (MINPACK)", *best_times(ours), theirs)


def against_newton_krylov() -> Iterator[Row]:
    pairs = []
    for keywords in SIX_WAVES + HARDER_WAVES:
        wave, working = cold_solve(**keywords), []
        for settings in baselines.NEWTON_KRYLOV_SETTINGS:
            for tol in (10 * TOL, TOL, TOL / 10):  # each with the loosest test that is enough
                contestant = partial(baselines.newton_krylov, *setting(wave), tol, **settings)
                try:
                    if is_same(wave, contestant()):
                        working.append(contestant)
                        break
                except Exception:  # SciPy's NoConvergence moves between versions
                    break
        assert working, keywords
        best = min(working, key=lambda contestant: min(timed(contestant) for _ in range(3)))
        pairs.append(best_times(partial(cold_solve, **keywords), best))
        name = f"{wave.kind}, Fr = {wave.froude:g}, Bo = {wave.bond:g}"
        yield faster(name, "newton_krylov", *pairs[-1])
        if len(pairs) == len(SIX_WAVES):
            ours, theirs = np.exp(np.log(pairs).mean(axis=0))
            yield faster("these six, geometric mean", "newton_krylov", ours, theirs)


def against_petviashvili() -> Iterator[Row]:
    for amplitude in (0.45, 0.79):
        wave, working = cold_solve(amplitude=amplitude), []
        for held in (amplitude, None):  # each variant with the loosest test that is enough
            for tol in (1e-11, 3e-12, 1e-12, 1e-13):
                contestant = partial(baselines.petviashvili, *setting(wave), tol, held)
                if is_same(wave, contestant()):
                    working.append(contestant)
                    break
        assert working, amplitude
        times = best_times(partial(cold_solve, amplitude=amplitude), min(working, key=timed))
        yield faster(f"amplitude {amplitude}, N = {wave.points}", "Petviashvili", *times)


def mapped_against_uniform() -> Iterator[Row]:
    solves = [partial(cold_solve, amplitude=0.82, grid=grid) for grid in ("mapped", "uniform")]
    mapped, uniform = (solve() for solve in solves)
    assert abs(mapped.froude - uniform.froude) < 1e-11
    work, against = (f"{w.summary()['grid']} grid, N = {w.points}" for w in (mapped, uniform))
    yield faster(f"amplitude 0.82, {work}", against, *best_times(*solves))


def one_product(points: int) -> Iterator[Row]:
    """Through PETSc's Mat and PC, as a Krylov method calls them."""
    petsc = runtime.start()
    system = System(checks_of(cold_solve(**DEPRESSION, points=points)).state, Formulation())
    system.linearise(system.initial)
    matrix = petsc.Mat().createPython(system.size, system, comm=petsc.COMM_SELF).setUp()
    pc = petsc.PC().createPython(ConstantCoefficient(), comm=petsc.COMM_SELF)
    pc.setOperators(matrix)
    pc.setUp()
    v, scaled, out = (matrix.createVecRight() for _ in range(3))
    v.setRandom()
    values = np.random.default_rng(0).random(points)
    pairs = {
        "SciPy": lambda: scipy.fft.irfft(scipy.fft.rfft(values)),
        "NumPy": lambda: np.fft.irfft(np.fft.rfft(values)),
    }
    if fft.ducc:
        pairs["ducc0"] = lambda: fft.to_values(fft.to_spectrum(values))
    ours, *theirs = best_times(
        lambda: (pc.apply(v, scaled), matrix.mult(scaled, out)), *pairs.values()
    )
    for library, seconds in zip(pairs, theirs, strict=True):
        yield share(f"one product, N = {points}", f"rfft + irfft, {library}", ours, seconds)
    pc.destroy()
    matrix.destroy()


def memory(**keywords: float) -> tuple[float, float]:
    """The peak in a fresh process, in MB: after a tiny solve, and after this one."""
    script = (
        "import petscwave, re\n"
        "def peak(): print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        "import scipy.optimize; petscwave.solve(froude=0.9, bond=0.5); peak()\n"
        f"petscwave.solve(**{keywords}).summary(); peak()"
    )
    before, after = (int(word) / 1024 for word in python("-c", script).split())
    return before, after


def megabytes(size: float) -> str:
    return f"{size:.1f} MB"


def long_box() -> Iterator[Row]:
    boxes = [BOX | {"half_length": length} for length in (2000, 200)]
    times = best_times(*(partial(cold_solve, **box) for box in boxes))
    yield share("generalised, Λ = 2000: time", "Λ = 200", *times)
    growth = [after - before for before, after in (memory(**box) for box in boxes)]
    yield share("generalised, Λ = 2000: memory", "Λ = 200", *growth, megabytes)


def branch_points() -> Iterator[Row]:
    for start, vary, to in (
        (DEPRESSION, "froude", 0.3),
        ({"froude": 1.05}, "froude", 1.25),
        ({"froude": 0.87, "bond": 0.2}, "froude", 0.7),
        ({"froude": 1.1, "bond": 0.1}, "bond", 0.25),
    ):
        follow = partial(petscwave.follow, cold_solve(**start), vary=vary, to=to)
        branch = follow()[1:]
        # A generalised branch keeps to the smallest tail, so that is what "that wave" means.
        extra = {"smallest_tail": True} if branch[0].kind == "generalised" else {}
        solves = [partial(cold_solve, froude=w.froude, bond=w.bond, **extra) for w in branch]
        for solve, wave in zip(solves, branch, strict=True):
            centres = [each.summary()["eta_centre"] for each in (solve(), wave)]
            assert abs(centres[0] - centres[1]) < (2e-3 if extra else SAME_WAVE), centres
        ours, cold = best_times(follow, lambda: [solve() for solve in solves])  # noqa: B023
        name = f"one point of a {branch[0].kind} branch, {vary} to {to}"
        against = "a cold solve" + " for the smallest tail" * bool(extra)
        yield share(name, against, ours / len(branch), cold / len(branch))
        if extra:
            plain = sum(timed(partial(solve, smallest_tail=False)) for solve in solves)
            yield share(name, "a cold solve for any tail", ours / len(branch), plain / len(branch))


def start_up_and_size() -> Iterator[Row]:
    command = partial(python, "-m", "petscwave", "solve", "--froude", 0.75, "--bond", 0.4)
    imports = partial(python, "-c", "from petsc4py import PETSc; import h5py")
    yield share(
        "the solve command", "importing PETSc and h5py", *best_times(command, imports, seconds=6)
    )
    peak = memory(**DEPRESSION, points=2**20)[1]
    yield "N = 2²⁰", "", megabytes(peak), "", ""


def plot_time_against_points() -> None:
    from matplotlib.figure import Figure

    sizes = 2 ** np.arange(9, 21)
    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.subplots()
    for label, keywords, least in (
        ("depression", DEPRESSION, 512),
        ("generalised, Λ = 20", BOX, 1024),
        ("gravity, amplitude 0.79", {"amplitude": 0.79}, 32768),
    ):
        used = sizes[sizes >= least]
        times = [
            best_times(partial(cold_solve, **keywords, points=n), seconds=0.2)[0] for n in used
        ]
        axes.loglog(used, times, "o-", label=label, markersize=4)
    axes.set(xlabel="N", ylabel="seconds for solve, with its checks")
    axes.grid(alpha=0.25)
    axes.legend()
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "time_against_points.png", dpi=110)


def where_the_time_goes() -> Iterator[list[str]]:
    parts = {
        "products": [("system.py", "multiply"), ("system.py", "multiply_crossed")],
        "preconditioner": [
            ("adaptive.py", "apply"),
            ("adaptive.py", "setUp"),
        ],
        "residuals": [("snes.py", "_function")],
        "Jacobians": [("snes.py", "_jacobian")],
        "checks": [("verify.py", "verify")],
    }
    for name, keywords in (
        ("depression", DEPRESSION),
        ("Λ = 20 box", BOX),
        ("amplitude 0.79", {"amplitude": 0.79}),
        ("depression, N = 2¹⁸", DEPRESSION | {"points": 2**18}),
    ):
        profile = cProfile.Profile()
        for _ in range(10):
            profile.runcall(cold_solve, **keywords)
        stats = pstats.Stats(profile).strip_dirs()
        rows = stats.stats.items()
        shares = [
            sum(row[3] for (file, _, function), row in rows if (file, function) in part)
            for part in parts.values()
        ]
        shares.append(sum(row[2] for (_, _, function), row in rows if "SNES' objects" in function))
        shares = [part / stats.total_tt for part in shares]
        yield [name, *(f"{part:.0%}" for part in (*shares, 1 - sum(shares)))]


def main() -> None:
    warnings.simplefilter("ignore")  # baselines with poor settings overflow
    print(machine(), end="\n\n")
    contests = (
        against_the_paper(), against_newton_krylov(), against_petviashvili(),
        mapped_against_uniform(), one_product(2**14), one_product(2**18), long_box(),
        branch_points(), start_up_and_size(),
    )  # fmt: skip
    header = ("work", "against", "ours", "theirs", "ratio")
    print_table(header, (row for contest in contests for row in contest))
    parts = ("products", "preconditioner", "residuals", "Jacobians", "checks")
    print_table(("solve", *parts, "inside PETSc", "the rest"), where_the_time_goes())
    plot_time_against_points()
    print(f"drew {OUTPUT / 'time_against_points.png'}")


if __name__ == "__main__":
    main()
