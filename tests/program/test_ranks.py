"""One mesh over several ranks. One rank, which test_domains.py checks, is the reference."""

import os
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

from domains import distorted_box, walls
from exact import distance
from program import BUILD

EXACT = dict(check="false", solver_tolerance=1e-11, velocities=4, step=0.05, times=[0.05, 0.1])
DETECTORS = dict(probes="0.5, 0.5; 0.13, 0.9", integrals="part = (x < 0.37)*y")
NOISY = dict(**EXACT, **DETECTORS, dimension=2, cells=[7, 5], noise="fourier", highest_mode=2,
             realizations=5, paths=2, initial="2 + sin(2*pi*x)*cos(2*pi*y)")
ON_A_FILE = dict(EXACT, mesh="box.msh", refinements=1, scattering="material", inflow_ids=1,
                 inflow="1 + vy", reflecting_ids=3, epsilon=0.3)
CASES = {
    "periodic": dict(NOISY, grading="s*(1 + s)/2", quantiles=0.5),
    "limit": dict(EXACT, **walls("inflow", top="vacuum"), left_inflow=1, epsilon=0, cells=3),
    "anisotropic": dict(EXACT, **walls("vacuum", left="reflecting"), right_albedo=0.5, cells=5,
                        degree=1, kernel="henyey-greenstein", anisotropy="0.6*(x > 0.8)",
                        source="(t < 0.07)*(x + y < 0.5)", epsilon=0.2, step="auto", order=4),
    "covariance": dict(NOISY, **walls("reflecting"), cells=4, noise="covariance",
                       covariance="exp(-2*r^2)", realizations=2, highest_mode="auto"),
    "steady": dict(check="false", solver_tolerance=1e-11, **walls("vacuum"), cells=6, steady="true",
                   source=1, absorption="-0.5*(x < 0.3)", **DETECTORS),
    "cube": dict(EXACT, dimension=3, cells=[3, 2, 2], velocities=2, initial="2 + sin(2*pi*(x + z))",
                 bottom="vacuum", top="reflecting"),
    "plane file": dict(ON_A_FILE, dimension=2, **DETECTORS),
    "solid file": dict(ON_A_FILE, dimension=3, degree=1, velocities=2)}


def shared(ranks, per_path=None):
    return dict(ranks=ranks, ranks_per_path=per_path or ranks)


def assert_alike(run, reference, tolerance=1e-8):
    with h5py.File(reference.directory / "results.h5") as file:
        names = [name for name in file if file[name].dtype.kind in "if"]
    for name in names:
        # A value may cross into the next bucket of a quantile.
        allowed = 0.01 if "quantiles" in name else tolerance
        np.testing.assert_allclose(run[name], reference[name], allowed, allowed, err_msg=name)
    for table in reference.directory.glob("*.csv"):
        ours, theirs = run.table(table.name), reference.table(table.name)
        for column in set(theirs.dtype.names) - {"q05"}:
            np.testing.assert_allclose(ours[column], theirs[column], tolerance, tolerance)


@pytest.mark.parametrize("case, counts", [
    ("periodic", (2, 3, 8)), ("limit", (8,)), ("anisotropic", (3,)), ("covariance", (2, 3)),
    ("steady", (2,)), ("cube", (3, 8)), ("plane file", (2, 3, 8)), ("solid file", (3,))])
@pytest.mark.slow
def test_all_results_agree_on_any_ranks(program, case, counts):
    settings = CASES[case]
    program.write("box.msh", distorted_box(settings["dimension"], 6 - settings["dimension"], 0.2))
    one = program.solve(**settings)
    for ranks in counts:
        run = program.solve(**settings, **shared(ranks))
        assert run.facts["ranks_per_path"] == ranks
        assert_alike(run, one)
        assert run.warnings == one.warnings
        assert all(run.facts[key] == one.facts[key] for key in ("cells", "steps", "noise_modes"))


@pytest.mark.parametrize("dimension, degree, ranks", [(2, 1, 3), (2, 3, 2), (3, 2, 2), (3, 2, 3)])
@pytest.mark.slow
def test_vtk_reads_the_cells_of_all_ranks_undistorted(program, dimension, degree, ranks):
    slope = np.array([1, 2, 3]) * (np.arange(3) < dimension)
    run = program.solve(**EXACT, **walls("vacuum", dimension), cells=3, degree=degree,
                        initial="1 + x + 2*y" + " + 3*z" * (dimension == 3), ranks=ranks)
    local = np.array([0.2, 0.35, 0.9]) * (slope > 0)
    places, mean = run.grid().interpolated("mean", local)
    assert len(np.unique(places.round(9), axis=0)) == 3**dimension
    assert distance(3 * places % 1, np.tile(local, (3**dimension, 1))) < 1e-12
    assert distance(mean, 1 + places @ slope) < 1e-5


@pytest.mark.slow
def test_the_error_check_and_the_warnings_see_the_whole_mesh(program):
    settings = dict(NOISY, check="true", cells=4, times=0.05, realizations=1, initial="exp(9*x*y)")
    one, two = program.solve(**settings), program.solve(**settings, ranks=2)
    assert two.facts["ranks_per_path"] == 2
    of_quantities = [run.facts["errors"].pop("quantities") for run in (one, two)]
    assert two.facts["errors"] == pytest.approx(one.facts["errors"], rel=1e-3)
    # The error of a conserved quantity is only that of the iterations.
    assert of_quantities[1] == pytest.approx(of_quantities[0], rel=1e-3, abs=1e-6)
    assert two.warnings == one.warnings != []


@pytest.mark.slow
def test_teams_share_the_realizations_and_keep_the_bytes_of_their_partition(program):
    one_group = program.solve(**NOISY, **shared(2))
    three_groups = program.solve(**NOISY, **shared(6, 2))
    for name in ("statistics.csv", "paths.csv", "probes.csv"):
        assert three_groups.bytes(name) == one_group.bytes(name)


@pytest.mark.parametrize("changes, expected", [
    ({}, None), (dict(realizations=1), "4"), (dict(method="mean"), "4"),
    (dict(noise="none", cells=[3, 1]), "2")])
def test_auto_takes_all_ranks_for_one_path(program, changes, expected):
    assert program.check(**NOISY | changes, ranks=4).get("ranks per path") == expected


@pytest.mark.slow
def test_threads_do_not_change_the_bytes_of_a_large_mesh(program):
    settings = dict(NOISY, cells=40, velocities=12, realizations=1, times=0.05, epsilon=0.1,
                    solver_tolerance=1e-5, ranks=2)
    assert program.solve(**settings, threads=3).bytes() == program.solve(**settings).bytes()


LONG_PATH = dict(NOISY, realizations=1, step=0.001, times=[0.01, 0.4], paths=0)


def wait_for_a_checkpoint_inside(program, process, least_size):
    checkpoint = program.directory / "out" / "checkpoint.bin"
    while checkpoint.stat().st_size < least_size:
        assert process.poll() is None


@pytest.mark.parametrize("method", ["mean", "monte-carlo"])
@pytest.mark.slow
def test_one_path_is_stopped_between_steps_and_resumes_on_any_ranks(program, method):
    settings = dict(LONG_PATH, method=method)
    whole = program.solve(**settings, ranks=2)
    # Only a state makes a checkpoint this large. That of a path comes after the mean's records.
    state = 8 * 35 * 9 * 16
    records = 2 * 3 * 8 * 140 + (2 * 2 * 6 * 8 * 140 if method == "monte-carlo" else 0)
    with program.running("out", **settings, ranks=2) as process:
        # mpirun would pass a signal on a second later. One rank must stop the other.
        ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        wait_for_a_checkpoint_inside(program, process, state + records)
        os.kill(int(ranks[-1]), signal.SIGTERM)
        assert process.wait(60) == 3
    stopped = (program.directory / "out" / "checkpoint.bin").read_bytes()
    assert len(stopped) > state + records and not (program.directory / "out/run.json").exists()
    for count in (2, 1 if method == "mean" else 3):
        program.write("out/checkpoint.bin", stopped)
        resumed = program.solve(**settings, output="out", options=["--resume"], ranks=count)
        assert_alike(resumed, whole)
        assert count != 2 or resumed.bytes() == whole.bytes()
        assert resumed.facts["stages_resumed"] > 0


@pytest.mark.slow
def test_an_ensemble_is_extended_on_other_ranks(program):
    settings = dict(NOISY, quantiles=0.5, output="out", options=["--resume"])
    program.solve(**settings | dict(realizations=3), **shared(3))
    extended = program.solve(**settings, **shared(4, 2))
    assert extended.facts["realizations_resumed"] == 3
    assert_alike(extended, program.solve(**NOISY, quantiles=0.5))


@pytest.mark.parametrize("changes, status, words", [
    (dict(scattering="1 - 2*(x > 0.9)"), 2, "Model/Scattering: it is negative"),
    (dict(source="sqrt(1.06 - x - t)"), 2, "is not finite at x = 1"),
    (dict(probes="0.5, 1.2"), 2, "is outside the mesh"),
    (dict(petsc_options="-ksp_max_it 1"), 1, "did not converge"),
    (dict(initial="1e300*(x > 0.9)"), 1, "stopped being finite"),
    (dict(libraries=BUILD / "tests" / "libmodels.so", noise="normalized"), 2, "on the partition"),
    (dict(cells=[2, 1]), 2, "Ranks per path: this mesh can be spread over 2 at most"),
    (shared(3, 2), 2, "Ranks per path: teams of 2 cannot be made of 3"),
    (dict(dimension=1, cells=9, probes="", integrals="", initial=1), 2, "a slab's path")])
@pytest.mark.slow
def test_an_error_in_one_part_ends_all_ranks_and_is_told_once(program, changes, status, words):
    process = program.run(**NOISY | shared(3) | changes)
    assert process.returncode == status
    assert process.stderr.count(words) == 1, process.stderr


@pytest.mark.slow
def test_a_full_disk_ends_all_ranks_and_keeps_the_results(program):
    earlier = program.solve(**NOISY, output="out").bytes()
    process = program.run(**NOISY, **shared(2), output="out",
                          launcher=["prlimit", "--fsize=20000"])
    assert process.returncode == 1 and process.stderr.count("cannot write") == 1, process.stderr
    assert (program.directory / "out" / "statistics.csv").read_bytes() == earlier
