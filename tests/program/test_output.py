"""What the files hold, and what the terminal shows."""

import os
import pty
import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

from domains import walls
from exact import distance
from program import EXECUTABLE, PARAMETERS, ROOT, Results

FULL = dict(scheme="implicit", degree=2, cells=5, left="inflow", left_inflow=1, right="vacuum",
            noise="brownian", realizations=11, paths=11, times=[0.1, 0.2], sensitivities="epsilon")


def test_the_tables_have_their_columns_and_the_doubles_of_the_hdf5_file(program):
    run = program.solve(**FULL)
    for name, header in {"statistics.csv": "t,x,mean,variance,standard_error,exact_mean",
                         "history.csv": "t,mass,energy", "paths.csv": "realization,t,x,density",
                         "boundary.csv": "t,left_outgoing,right_outgoing",
                         "sensitivities.csv": "t,x,epsilon"}.items():
        assert run.bytes(name).decode().splitlines()[0] == header
        table = run.table(name)
        for column in set(header.split(",")) - {"t", "x", "realization"}:
            dataset = {"density": "paths", "epsilon": "sensitivities/epsilon"}.get(column, column)
            assert np.array_equal(table[column], run[dataset].ravel())
    assert list(run.table()["t"]) == [t for t in (0, 0.1, 0.2) for _ in range(11)]
    assert distance(run.table()["x"], np.tile(np.arange(11) / 10, 3)) < 1e-15
    assert distance(run["mean"], run["paths"].mean(axis=0)) < 1e-14
    assert distance(run["standard_error"], run["paths"].std(axis=0, ddof=1) / 11**0.5) < 1e-14
    assert run["f"].shape == (3, len(run["x_f"]), len(run["v"]))
    assert distance(run["f"] @ (run["weights"] * run["v"]), run["flux"]) < 1e-14


@pytest.mark.parametrize("settings, variance, standard_error, realizations", [
    (dict(), 0, 0, 1), (dict(noise="brownian", realizations=1), np.nan, np.nan, 1),
    (dict(noise="brownian", method="mean"), np.nan, 0, 0)])
def test_what_a_run_cannot_know_is_nan(program, settings, variance, standard_error, realizations):
    run = program.solve(**settings, cells=4)
    assert list(run["x"]) == [0, 0.25, 0.5, 0.75]
    np.testing.assert_array_equal(run.table()["variance"][4:], variance)
    np.testing.assert_array_equal(run.table()["standard_error"][4:], standard_error)
    assert run.facts["realizations"] == realizations


def test_the_vtu_files_hold_the_fields(program):
    run = program.solve(**FULL)
    sets = ElementTree.fromstring(run.bytes("solution.pvd")).findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in sets] == [0, 0.1, 0.2]
    assert sets[-1].get("file") == "solution-0002.vtu"
    fields = run.grid(2)
    x = fields.points[:, 0]
    assert set(fields.fields) == {"mean", "standard_deviation", "mean_flux", "flux"}
    assert np.array_equal(fields["flux"], fields["mean_flux"][:, None] * [1, 0, 0])
    assert distance(fields["mean"], np.interp(x, run["x"], run.density)) < 1e-6
    assert distance(fields["standard_deviation"]**2,
                    np.interp(x, run["x"], run["variance"][-1])) < 1e-6


def test_a_mesh_far_from_the_origin_keeps_its_points(program):
    run = program.solve(**walls("vacuum"), steady="true", source=1, absorption=1, cells=16,
                        degree=2, velocities=4, check="false", x_left=615000, x_right=615002,
                        y_bottom=5846000, y_top=5846002)
    grid = run.grid()
    assert distance(np.unique(grid.points[:, 1].round(6)), 5846000 + np.arange(33) / 16) < 1e-6
    assert grid.vtk.GetPointData().GetVectors().GetName() == "flux"
    assert np.array_equal(grid["flux"].T[:2], [grid["mean_flux_x"], grid["mean_flux_y"]])
    assert np.abs(grid["flux"]).max(axis=0) == pytest.approx([0.17, 0.17, 0], abs=0.1)


@pytest.mark.parametrize("size", [1e-60, 1e60])
def test_the_vtu_files_hold_fields_in_any_units(program, size):
    grid = program.solve(initial=f"{size}*(2 + sin(2*pi*x))", cells=8, check="false").grid()
    assert distance(grid["mean"] / size, 2 + np.sin(2 * np.pi * grid.points[:, 0])) < 1e-6


@pytest.mark.parametrize("name", ["plain", 'a#b = "c" <&> é $HOME\\'])
def test_the_saved_parameters_give_the_same_result(program, name):
    program.write(f"{name}/xi.csv", "0.3\n" * 100)
    first = program.solve(noise="brownian", increments=f"{name}/xi.csv", epsilon=1 / 3, cells=9,
                          output=name)
    statistics, parameters = first.bytes(), first.bytes("parameters.prm")
    (first.directory / "statistics.csv").unlink()
    assert program.run(first.directory / "parameters.prm").returncode == 0
    assert (first.bytes(), first.bytes("parameters.prm")) == (statistics, parameters)


def test_the_printed_parameters_are_the_defaults(program):
    printed = program.write("all.prm", subprocess.check_output([EXECUTABLE, "--print-parameters"]))
    assert program.solve(printed).bytes() == program.solve().bytes()


def test_the_parameter_reference_is_current():
    assert ((ROOT / "doc" / "parameters.md").read_bytes()
            == subprocess.check_output([EXECUTABLE, "--print-reference"]))


def test_help_version_and_check_write_nothing(program):
    assert "--resume" in program.run(options=["--help"]).stdout
    assert re.fullmatch(r"micromacro \d+\.\d+\.\d+\n", program.run(options=["--version"]).stdout)
    assert program.check(PARAMETERS / "paper-kinetic.prm", times=1)["steps"] == "599"
    assert not list(program.directory.iterdir())


@pytest.mark.slow
def test_a_terminal_shows_the_time_left_and_a_pipe_does_not(program):
    settings = dict(noise="fourier", realizations=4000, times=0.3)
    controller, terminal = pty.openpty()
    subprocess.run(program.command(**settings), stderr=terminal, cwd=program.directory, check=True)
    assert re.search(rb"\[#*\.*\] \d+ %, \d+ s left", os.read(controller, 1 << 16))
    piped = program.run(**settings)
    assert piped.stdout == "" and "\r" not in piped.stderr and " left" not in piped.stderr
    assert "4000 realizations" in piped.stderr


# The pencil takes long, and test_goals.py runs it.
@pytest.mark.parametrize("file", sorted({path.name for path in PARAMETERS.glob("*.prm")}
                                        - {"pencil.prm"}))
def test_every_parameter_file_runs_as_it_is(program, file):
    process = program.run(PARAMETERS / file)
    assert process.returncode == 0, process.stderr
    run = Results(program.directory / "output" / file.removesuffix(".prm"), process.stderr)
    assert np.all(np.abs(run["mean"] - run["exact_mean"]) <= 5 * run["standard_error"] + 1e-12)
    # The paper's 100 paths are too few for its variance at t = 1.
    assert len(run.warnings) == (file == "paper-kinetic.prm")
