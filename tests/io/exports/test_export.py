"""Every format is read back by a reader that is not petscwave's."""

import csv
from pathlib import Path

import meshio
import numpy as np
import pytest
from reference import FLOW_AT_FROUDE_1_2, GRAVITY
from scipy.io import loadmat
from support import KINDS, MERCURY, centre, solved

import petscwave
from petscwave.cli.main import main


def run(line, *waves):
    if waves:
        petscwave.save("w.h5", *waves)
    assert main(line.split()) == 0


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def test_a_surface_keeps_every_bit_and_serves_as_a_guess():
    wave = solved(**KINDS["generalised"])
    petscwave.save("w.h5", wave)
    readers = {
        "s.csv": lambda p: np.genfromtxt(p, delimiter=",", names=True),
        "s.npz": np.load,
        "s.mat": loadmat,
    }
    for path, reader in readers.items():
        run(f"export w.h5 -o {path}")
        for name in ("alpha", "x", "eta"):
            assert np.array_equal(reader(path)[name].ravel(), getattr(wave, name))
        again = petscwave.solve(**KINDS["generalised"], guess=path)
        assert centre(again) == pytest.approx(centre(wave), abs=1e-12)


@pytest.mark.parametrize("uniform", ["", "--uniform", "--uniform 301"])
def test_the_variables_of_the_authors_script(uniform):
    wave = solved(froude=1.2)
    run(f"export w.h5 -o s.mat {uniform}", wave)
    zs, ws, fs, swp = (loadmat("s.mat")[name] for name in ("zs", "ws", "fs", "SWP"))
    assert zs.shape == (301 if "301" in uniform else wave.points, 1)
    np.testing.assert_allclose(swp.ravel(), [*GRAVITY[1][1:], 0], atol=1e-11)
    np.testing.assert_allclose(abs(ws - 1.2) ** 2 + 2 * zs.imag, 1.44, atol=1e-11)  # Bernoulli
    np.testing.assert_allclose(fs.imag, 1.2 * zs.imag, atol=1e-11)
    np.testing.assert_allclose(fs.real, wave.potential(zs.real, zs.imag), atol=1e-11)
    assert np.all(ws.imag[(zs.real > 0.1) & (zs.real < 9)] < 0)  # the front rises, so v > 0
    assert (np.ptp(np.diff(zs.real.ravel())) < 1e-13) == bool(uniform)


def test_a_branch_table_with_units_and_a_name_that_is_no_formula():
    branch = petscwave.follow(solved(**MERCURY), vary="speed", to=0.118, name='=A1,"é')
    petscwave.save("w.h5", branch)
    for suffix in ("csv", "npz", "mat"):
        run(f"export w.h5 -o t.{suffix}")
    table, froudes = read_csv("t.csv"), [wave.froude for wave in branch]
    assert table["name"][0] == "'=A1,\"é.0000"
    assert list(map(float, table["froude"])) == froudes
    assert float(table["speed [m/s]"][-1]) == pytest.approx(0.118)
    assert float(table["eta_centre"][0]) < 0
    assert (
        np.load("t.npz")["froude"].tolist()
        == loadmat("t.mat")["froude"].ravel().tolist()
        == froudes
    )
    assert np.load("t.npz")["name"][0] == loadmat("t.mat")["name"][0, 0][0] == branch[0].name
    assert "speed_si: m/s" in loadmat("t.mat")["units"][0]


def test_an_si_surface_has_both_sets_of_columns():
    wave = solved(**MERCURY)
    run("export w.h5 -o s.csv", wave)
    assert list(map(float, read_csv("s.csv")["eta [m]"])) == wave.si.eta.tolist()
    assert centre(petscwave.solve(**MERCURY, guess="s.csv")) == pytest.approx(
        centre(wave), abs=1e-12
    )


def test_the_flow_at_the_points_of_a_file():
    x, y, u, v, pressure, *_ = np.transpose(FLOW_AT_FROUDE_1_2)
    Path("p.txt").write_text(
        "Probes\nY;X\n" + "\n".join(f"{b};{a}" for a, b in zip(x, y, strict=True)).replace(".", ",")
    )
    run("flow w.h5 --points p.txt -o f.csv", solved(froude=1.2))
    run("flow w.h5 --points p.txt -o f.vtk")
    np.testing.assert_allclose(np.array(read_csv("f.csv")["pressure"], float), pressure, atol=1e-11)
    mesh = meshio.read("f.vtk")
    assert np.array_equal(mesh.points[:, :2].T, [x, y])
    np.testing.assert_allclose(mesh.point_data["velocity"].T, [u, v, 0 * u], atol=1e-11)


def test_the_flow_on_a_grid_in_metres():
    wave = solved(**MERCURY)
    run("flow w.h5 --si --time 0.01 --grid -0.01:0.01:5,-0.002:0.001:4 -o f.vtk", wave)
    mesh = meshio.read("f.vtk")
    x, y, _ = mesh.points.T
    assert (mesh.cells[0].type, len(mesh.cells[0]), x[1], y[5]) == ("quad", 12, -0.005, -0.001)
    pressure = mesh.point_data["pressure[Pa]"].ravel()
    np.testing.assert_allclose(pressure, wave.si.pressure(x, y, 0.01), rtol=1e-13)
    assert np.isnan(pressure).sum() == 10
