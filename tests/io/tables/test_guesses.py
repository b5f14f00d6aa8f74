import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from support import KINDS, MERCURY, centre, solved

import petscwave
from petscwave.jobs.requests import make_request
from petscwave.steady.search import STRATEGY_WORK

WAVES = KINDS | {
    "deep": {"froude": 0.4, "bond": 0.5},
    "asymmetric": KINDS["generalised"] | {"humps": "-5,0,7"},
}


def table(header, *columns):
    np.savetxt("g.csv", np.transpose(columns), delimiter=",", header=header, comments="")
    return "g.csv"


def saved(name, writer, content):
    writer(name, content)
    return name


FORMS = {
    "alpha table": lambda w: table("alpha,eta", w.alpha, w.eta),
    "x table": lambda w: table("x,eta", w.x, w.eta),
    "reversed x table": lambda w: table("x,eta", w.x[::-1], w.eta[::-1]),
    "column": lambda w: table("", w.eta),
    "npy column": lambda w: saved("g.npy", np.save, w.eta),
    "npy pairs": lambda w: saved("g.npy", np.save, np.c_[w.x, w.eta]),
    "mat zs": lambda w: saved("g.mat", savemat, {"zs": w.x + 1j * w.eta, "SWP": [1, 2]}),
    "mat eta": lambda w: saved("g.mat", savemat, {"ETA": w.eta}),
    "stored": lambda w: saved("g.h5", petscwave.save, w),
    "array": lambda w: w.eta,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", WAVES)
def test_a_wave_in_any_form_leads_back_to_itself(kind, form):
    wave = solved(**WAVES[kind])
    found = petscwave.solve(froude=wave.froude, bond=wave.bond, guess=FORMS[form](wave)).summary()
    # A generalised wave depends on its box, which x or a bare column gives only nearly.
    exact = wave.kind != "generalised" or form in ("alpha table", "stored")
    for key in ("eta_min", "eta_max", "asymmetry", "humps"):
        assert found[key] == pytest.approx(wave.summary()[key], abs=1e-10 if exact else 1e-3)


@pytest.mark.parametrize("kind", [*KINDS, "deep"])
def test_a_noisy_uneven_off_centre_measurement(kind):
    wave = solved(**WAVES[kind])
    for seed in range(4):
        random = np.random.default_rng(seed)
        x = random.uniform(-11, 15, 400)
        eta = wave.elevation(x) + random.normal(0, 0.02 * abs(centre(wave)), x.size)
        found = petscwave.solve(**WAVES[kind], guess=table("x,eta", x + 103.7, eta))
        assert found.summary()["asymmetry"] < 1e-10
        assert centre(found) == pytest.approx(
            centre(wave), abs=0.03 if kind == "generalised" else 1e-10
        )


def test_half_a_profile_is_mirrored():
    wave, x = solved(froude=1.2), np.linspace(0, 12, 60)
    found = petscwave.solve(froude=1.2, guess=table("x,eta", x, wave.elevation(x)))
    assert centre(found) == pytest.approx(centre(wave), abs=1e-11)


def test_with_si_input_a_profile_is_in_metres_or_the_unit_that_it_names():
    wave = solved(**MERCURY)
    for header, scale in (("x,eta", 1), ("x [mm],eta [mm]", 1e3), ("x/d,eta/d", 500)):
        found = petscwave.solve(
            **MERCURY, guess=table(header, scale * wave.si.x, scale * wave.si.eta)
        )
        assert centre(found) == pytest.approx(centre(wave), abs=1e-11)
    with pytest.raises(petscwave.InputError, match="dimensionless"):
        petscwave.solve(froude=0.8, bond=0.9, guess=table("x [m],eta [m]", wave.si.x, wave.si.eta))


def test_a_stored_wave_is_resampled_for_other_parameters_boxes_and_grids():
    petscwave.save("g.h5", {"a": solved(froude=1.1), "b": solved(froude=1.19)})
    found = petscwave.solve(froude=1.2, half_length=50, points=3000, guess="g.h5::b")
    assert centre(found) == pytest.approx(centre(solved(froude=1.2)), abs=1e-11)
    with pytest.raises(petscwave.InputError, match=r"g\.h5::NAME"):
        petscwave.solve(froude=1.2, guess="g.h5")


def test_a_guess_lifts_the_refusal_of_unknown_ranges_but_not_the_checks():
    for keywords in (
        {"froude": 1.35},
        {"froude": 0.95, "bond": 0.2},
        {"froude": 1.05, "bond": 0.5},
        {"froude": 1},
    ):
        with pytest.raises(petscwave.SolveError):
            petscwave.solve(**keywords, guess=solved(froude=1.1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "missing.csv", "No such file"),
        (lambda: ".", "Is a directory"),
        (lambda: table("x,eta", range(3), range(3)), "from 8"),
        (lambda: table("x,eta", range(20), np.arange(20) * 5), "line 3.*no wave reaches"),
        (lambda: table("x,eta", np.ones(20), np.zeros(20)), "cannot hold a wave"),
        (lambda: saved("g.npy", np.save, np.full(20, np.nan)), "value 1: eta is nan"),
        (lambda: saved("g.npy", np.save, np.zeros((20, 3))), "one column"),
        (lambda: saved("g.npy", np.save, np.array([{}] * 9)), "not a NumPy file of numbers"),
        (lambda: saved("g.mat", savemat, {"h": np.zeros(20)}), "neither zs nor eta"),
        (lambda: saved("g.mat", savemat, {"zs": np.zeros(20)}), "must be complex"),
        (lambda: saved("g.mat", savemat, {"x": np.arange(21), "eta": np.zeros(20)}), "one length"),
        (lambda: saved("g.mat", lambda n, c: Path(n).write_text(c), "junk"), "-v7"),
    ],
)
def test_bad_guesses_are_refused(make, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(froude=1.1, guess=make())


def start_of(guess):
    return make_request({"froude": 1.1, "guess": guess}).guess


X = np.linspace(-12, 12, 49)
ETA = 0.2 / np.cosh(0.4 * X) ** 2


def assert_is_the_pulse(profile, tolerance=1e-15):
    assert profile.against == "x"
    np.testing.assert_allclose([profile.abscissa, profile.eta], [X, ETA], rtol=0, atol=tolerance)


@pytest.mark.parametrize("form", ["x table", "npy pairs", "mat zs", "stored"])
def test_a_guess_may_come_through_a_pipe(form):
    name = FORMS[form](solved(froude=1.2))
    with subprocess.Popen(["cat", name], stdout=subprocess.PIPE) as cat:
        piped = start_of(f"/dev/fd/{cat.stdout.fileno()}")
    assert np.array_equal(piped.eta, start_of(name).eta)


@pytest.mark.parametrize("name", ["g.mat", "g.npy", "g.h5"])
@pytest.mark.parametrize("table", [np.c_[X, ETA], np.array([X, ETA])], ids=["columns", "rows"])
def test_text_is_read_as_text_whatever_its_name(name, table):
    assert_is_the_pulse(start_of(saved(name, np.savetxt, table)))


def test_the_variables_of_octaves_text_format_are_kept_apart():
    def block(name, kind, cells):
        return f"# name: {name}\n# type: {kind}\n# rows: 49\n# columns: 1\n" + "\n".join(cells)

    real = [block(name, "matrix", map(str, v)) for name, v in (("eta", ETA), ("x", X))]
    joined = [block("zs", "complex matrix", map("({},{})".format, X, ETA))]
    for blocks in (real, joined):
        Path("g.mat").write_text("# Created by Octave\n" + "\n\n\n".join(blocks))
        assert_is_the_pulse(start_of("g.mat"))


@pytest.mark.parametrize("datum", [1, 0.4, 37.5, -2])
def test_a_record_from_the_bed_or_any_datum_is_levelled(datum):
    assert_is_the_pulse(start_of(table("x,eta", X, ETA + datum)), tolerance=2e-4)


def test_the_total_depth_in_metres_leads_to_the_wave():
    wave = solved(**MERCURY)
    found = petscwave.solve(**MERCURY, guess=table("x,eta", wave.si.x, wave.si.eta + 0.002))
    assert centre(found) == pytest.approx(centre(wave), abs=1e-11)


class Frame:
    """What a DataFrame of pandas or Polars offers."""

    def __init__(self, **columns):
        self._data, self.columns = columns, list(columns)

    def __getitem__(self, name):
        return self._data[name]

    def __array__(self, *_, **__):
        return np.transpose(list(self._data.values()))


@pytest.mark.parametrize(
    "guess",
    [
        Frame(eta=ETA, x=X),
        Frame(run=0 * X, Elevation=ETA, X=X),
        Frame(eta=ETA, distance=X),
        Frame(a=X, b=ETA),
        {"eta": list(ETA), "x/d": X},
        [(Fraction(x), Fraction(eta)) for x, eta in zip(X, ETA, strict=True)],
    ],
)
def test_named_columns_are_found_by_their_names(guess):
    assert_is_the_pulse(start_of(guess))


def test_a_masked_reading_is_not_used():
    with pytest.raises(petscwave.InputError, match="value 25: eta is nan"):
        start_of(np.ma.masked_greater(ETA, 0.199))


@pytest.mark.parametrize("kind", ["gravity", "depression", "damped"])
def test_a_profile_in_millimetres_is_narrowed_with_a_note(kind):
    wave = solved(**KINDS[kind])
    found = petscwave.solve(**KINDS[kind], guess=[1000 * wave.x, wave.eta])
    assert centre(found) == pytest.approx(centre(wave), abs=1e-10)
    assert "times too wide" in found.summary()["note"]


def test_a_column_may_have_an_odd_length():
    found = petscwave.solve(froude=1.1, guess=ETA)
    assert centre(found) == pytest.approx(centre(solved(froude=1.1)), abs=1e-10)


def test_a_hopeless_table_gets_little_work():
    noise = np.random.default_rng(0).normal(0, 0.1, 2000)
    with pytest.raises(petscwave.SolveError, match="guess") as caught:
        petscwave.solve(froude=1.2, guess=[np.arange(2000.0), noise])
    summary = caught.value.wave.summary()
    assert summary["solver"]["jacobian_products"] * summary["points"] < 2 * STRATEGY_WORK
