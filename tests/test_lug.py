"""The shipped lug, against equilibrium and Lamé's thick ring, and as a user gets it."""

import json
import shutil

import numpy as np
import pytest
from scipy.integrate import simpson

from hcfrep import example_path
from hcfrep.cli.main import main
from hcfrep.io.field import read_field
from tests.lug import solve_lug

UNITS = {"length_unit": "mm", "stress_unit": "MPa"}


def step(number, path=None):
    return read_field(path or example_path("lug.frd"), step=number, **UNITS).mesh


def force_beside_the_bore(mesh):
    """Four times the integral of σyy over the plane y = 0, on the lines of corner nodes."""
    x, y, z = mesh.points_mm.T
    layers = np.unique(z)[::2]
    rows = [np.flatnonzero((np.abs(y) < 1e-6) & (z == layer)) for layer in layers]
    across = [simpson(mesh.stress_mpa[row, 1], x=x[row]) for row in rows]
    return 4 * simpson(across, x=layers)


def test_the_section_beside_the_bore_carries_the_loads():
    """Nodal stresses are extrapolated and averaged, so they balance only as the mesh is refined."""
    preload_n = 15 * 20 * 16  # the pressure times the projected area of the bore
    assert force_beside_the_bore(step(1)) == pytest.approx(preload_n, rel=0.02)
    assert force_beside_the_bore(step(2)) == pytest.approx(preload_n + 10_000, rel=0.02)


def test_the_preload_is_that_of_a_thick_ring():
    """At the top of the eye, which is far from the neck. The eye is half a ring, so not exactly."""
    mesh = step(1)
    x, y, _ = mesh.points_mm.T
    top = (x == 0) & (y > 0)
    uniform = 15 * 10**2 / (22**2 - 10**2)
    hoop = uniform * (1 + (22 / y[top]) ** 2)
    radial = uniform * (1 - (22 / y[top]) ** 2)
    assert mesh.stress_mpa[top, 0] == pytest.approx(hoop, abs=0.1 * hoop.max())
    assert mesh.stress_mpa[top, 1] == pytest.approx(radial, abs=0.1 * 15)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_the_script_makes_the_shipped_files(tmp_path):
    path = solve_lug(tmp_path)
    assert (tmp_path / "lug.nam").read_text() == example_path("lug.nam").read_text()
    for number in (1, 2):
        assert np.abs(step(number, path).stress_mpa - step(number).stress_mpa).max() < 0.01


def test_the_command_in_its_credit_runs_with_no_warning(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "lug.frd"]) == main(["example", "le_alloy_a.toml"]) == 0
    capsys.readouterr()
    command = (tmp_path / "lug.md").read_text("utf-8").split("    hcfrep ")[1].split("\n\n")[0]
    assert main([*command.replace("\\", "").split(), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["warnings"] == []
    assert found["input"]["comments"][0].startswith("Simulated")
    zones = sorted(found["zones"], key=lambda zone: zone["allowable_size_um"])
    assert [zone["name"] for zone in zones] == ["bore", "fillet", "body"]
