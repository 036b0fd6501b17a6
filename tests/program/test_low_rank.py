"""The covariance in low rank. The full one, which test_moments.py checks, is its reference."""

import signal

import numpy as np
import pytest

from domains import walls
from exact import distance
from libraries import by_group, random_medium, write_tables
from meshes import simplex_box
from random_noise import lost_share, random_noisy_problem

MOMENTS = dict(method="moments", check="false")
PLANE = dict(MOMENTS, dimension=2, cells=[4, 3], degree=1, velocities=2, noise="fourier",
             highest_mode=2, step=0.02, times=[0.04, 0.1], initial="2 + sin(2*pi*x)*cos(2*pi*y)",
             probes="0.3, 0.6", integrals="part = x < 0.4")


@pytest.mark.parametrize("seed", range(16))
def test_a_low_rank_meets_the_full_covariance_and_knows_its_error(program, seed):
    settings = random_noisy_problem(seed)
    full = program.solve(**settings, rank="full")
    low = program.solve(**settings, rank=6)
    error = lost_share(low, full)
    print(f"lost {error:.1e}, estimated {low.facts['errors']['rank']:.1e}")
    assert error / 3 < low.facts["errors"]["rank"] < 4 * error
    assert np.all(low["variance"] <= full["variance"] + 1e-7 * full["variance"].max())
    assert distance(low.density, full.density) == 0
    if low.facts["dimension"] > 1:
        automatic = program.solve(**settings, variance_accuracy=1e-3)
        assert lost_share(automatic, full) < 1e-3 and automatic.warnings == []


@pytest.mark.parametrize("settings", [
    dict(scheme="implicit", degree=3, cells=5, left="vacuum", right="reflecting", left_beam=1e-300),
    dict(walls("vacuum", left="reflecting"), cells=3, velocities=2, solver_tolerance=1e-12),
    dict(walls("vacuum", 3), cells=2, degree=1, velocities=2, rays=4, solver_tolerance=1e-12),
    dict(library="fuel.csv", materials="fuel = 1 + t*x", cells=4, solver_tolerance=1e-12)])
def test_rank_one_is_exact_under_one_brownian_motion(program, settings):
    write_tables(program.directory, fuel=random_medium(1, k=0.9))
    run = program.solve(**MOMENTS, **settings, noise="brownian", amplitude=0.7, rank=1, step=0.1,
                        times=[0.2, 0.5], integrals="all = 1", initial="1 + x")
    growth = np.expm1(0.49 * 0.5)
    assert distance(run["variance"][-1], growth * run.density**2) < 1e-9
    assert run["integral_variance"][-1] == pytest.approx(growth * run["mass"][-1]**2, rel=1e-9)
    assert distance(run["modes"][-1, 0], np.sqrt(growth) * run.density) < 1e-9
    assert run.facts["rank"] == 1 and run.facts["errors"]["rank"] < 1e-12


@pytest.mark.parametrize("rank", ["full", 80])
def test_the_modes_are_those_of_the_covariance(program, rank):
    settings = dict(MOMENTS, cells=24, velocities=2, noise="modes", scheme="implicit", step=0.02,
                    modes="1; x; cos(5*x)/2", left="reflecting", right="vacuum", grading="s^2")
    covariance = program.solve(**settings)["covariance"][-1]
    run = program.solve(**settings, rank=rank)
    widths = np.diff(run["x"])
    roots = np.sqrt(np.append(widths, 0) + np.append(0, widths)) / np.sqrt(2)
    values, vectors = np.linalg.eigh(roots[:, None] * covariance * roots)
    for k in range(4):
        expected = np.sqrt(values[-1 - k]) * vectors[:, -1 - k] / roots
        expected *= np.sign(expected.max() + expected.min())
        assert distance(run["modes"][-1, k], expected) < 1e-5
    assert ("covariance" in run) == (rank == "full") and run.facts["rank"] == rank


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
def test_a_plane_that_depends_on_x_alone_has_the_slabs_variance(program, epsilon):
    """The directions of order 2 have the cosines ±1/√3 along x, as two Gauss velocities do."""
    settings = dict(MOMENTS, epsilon=epsilon, velocities=2, quadrature="gauss", degree=4,
                    scheme="implicit", noise="modes", modes="1; cos(2*pi*x); sin(4*pi*x)/2",
                    initial="1 - cos(2*pi*x)", step=0.01, times=0.05, probes=0.3)
    slab = program.solve(**settings, cells=16)
    plane = program.solve(**dict(settings, probes="0.3, 0.2"), dimension=2, cells=[16, 1],
                          variance_accuracy=1e-5)
    assert distance(plane["variance"][-1], slab.at("variance", plane["x"])) < 1e-4
    assert plane["probe_variance"][-1] == pytest.approx(slab["probe_variance"][-1], rel=1e-4)


@pytest.mark.parametrize("settings, count", [
    (dict(dimension=2, mesh="box.msh", degree=1, velocities=2, inflow_ids=1, inflow=1,
          reflecting_ids=3, scattering="material", epsilon=0.5, probes="0.3, 0.6"), 20000),
    (dict(library="fuel.csv, fuel-delayed.csv", cells=4, degree=2, velocities=4, left="reflecting",
          right="vacuum", group_weights=by_group([1, -0.5]), materials="fuel = 1 + x",
          probes=0.3), 3000)])
@pytest.mark.slow
def test_a_large_sample_agrees_within_its_standard_error(program, settings, count):
    program.write("box.msh", simplex_box(2, 3, 0.2))
    write_tables(program.directory, fuel=random_medium(1, 2, k=0.9, n_families=1))
    settings = dict(settings, noise="modes", modes="1; 2*x; cos(5*x)", amplitude=0.5, step=0.05,
                    times=0.15, check="false", integrals="part = x < 0.4", wall_integrals="out = x")
    moments = program.solve(**settings, method="moments", variance_accuracy=1e-4)
    sample = program.solve(**settings, realizations=count, paths=count)
    squares = (sample["paths"][:, -1] - sample.density)**2
    errors = squares.std(axis=0) / np.sqrt(count)
    assert np.all(np.abs(squares.mean(axis=0) - moments["variance"][-1]) < 4 * errors)
    share = 4 * np.max(errors / moments["variance"][-1])
    for name in ("probe_variance", "integral_variance", "energy"):
        assert sample[name][-1] == pytest.approx(moments[name][-1], rel=share)


@pytest.mark.parametrize("settings", [
    dict(PLANE, **walls("vacuum"), rays=2, direction="1, 0.3", current=1, wall_integrals="out = y"),
    dict(PLANE, cells=2, library="fuel.csv, fuel-delayed.csv", highest_mode=1)])
def test_the_full_covariance_agrees_with_rays_and_groups(program, settings):
    write_tables(program.directory, fuel=random_medium(1, 2, k=0.9, n_families=1))
    full = program.solve(**settings, rank="full")
    low = program.solve(**settings, variance_accuracy=1e-4)
    assert lost_share(low, full) < 1e-4
    assert low["energy"] == pytest.approx(full["energy"], rel=1e-5)


def test_a_shielded_detector_gets_its_own_variance(program):
    settings = dict(PLANE, **walls("reflecting"), scattering=3, cells=[24, 1], absorption=12,
                    initial=0, step=0.25, source="x < 0.1", times=2, probes="0.95, 0.5",
                    highest_mode=6, integrals="", solver_tolerance=1e-12)
    full = program.solve(**settings, rank="full")
    assert full["probe_variance"][-1] < 1e-7 * full["variance"].max()
    run = program.solve(**settings)
    assert run["probe_variance"][-1] == pytest.approx(full["probe_variance"][-1], rel=0.01, abs=0)
    assert run.warnings == []


def test_a_rank_that_is_too_low_draws_a_warning(program):
    run = program.solve(**PLANE, rank=2)
    assert "Ensemble/Rank" in run.warnings[0] and "too low" in run.warnings[0]
    assert program.solve(**PLANE, rank=2, variance_accuracy=2).warnings == []


def test_a_run_says_when_it_starts_again(program):
    run = program.run(**PLANE, variance_accuracy=1e-6)
    assert "at the rank 32" in run.stderr and "starting again at 64" in run.stderr


def test_weak_noise_keeps_its_digits_and_strong_noise_its_estimate(program):
    weak, weaker = (program.solve(**PLANE, amplitude=amplitude) for amplitude in (1e-8, 1e-40))
    assert distance(1e64 * weaker["variance"], weak["variance"]) < 1e-3 and weaker.warnings == []
    full, low = (program.solve(**PLANE, amplitude=8, rank=rank) for rank in ("full", 4))
    assert low.facts["errors"]["rank"] > lost_share(low, full) / 3
    assert "finite" in program.refusal(**PLANE, amplitude=100, status=1)


def test_the_variance_does_not_depend_on_the_units(program):
    run = program.solve(**PLANE, rank=8)
    scaled = program.solve(**dict(PLANE, initial=f"2^-200*({PLANE['initial']})"), rank=8)
    assert distance(2.**400 * scaled["variance"], run["variance"]) < 1e-9


@pytest.mark.slow
def test_ranks_share_the_columns(program):
    settings = dict(PLANE, cells=[6, 4], variance_accuracy=1e-3)
    alone, shared = program.solve(**settings), program.solve(**settings, ranks=2)
    assert shared.facts["ranks_per_path"] == 2 and abs(lost_share(shared, alone)) < 1e-3
    assert distance(*((run["modes"]**2).sum(1) for run in (shared, alone))) < 0.02
    assert program.solve(**settings, rank="full", ranks=2).facts["ranks_per_path"] == 1
    assert "Ensemble/Rank" in program.run(**settings, rank="full", ranks=2, ranks_per_path=2).stderr


@pytest.mark.parametrize("settings, ranks", [
    (dict(PLANE, step=0.002), None), (dict(PLANE, step=0.002, variance_accuracy=1e-3), 2),
    (dict(PLANE, step=0.002, rank="full"), None),
    (dict(MOMENTS, noise="fourier", highest_mode=10, cells=50, rank=12, times=[0.1, 1]), None)])
@pytest.mark.slow
def test_an_interrupted_run_resumes(program, settings, ranks):
    with program.running(**settings, output="out") as process:
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 3
    resumed = program.solve(**settings, output="out", options=["--resume"], ranks=ranks)
    whole = program.solve(**settings)
    assert resumed.facts["stages_resumed"] > 0
    assert abs(lost_share(resumed, whole)) < 1e-3 if ranks else resumed.bytes() == whole.bytes()
    again = program.solve(**settings, output="out", options=["--resume"]).facts
    assert (again["rank"], again["errors"]) == (resumed.facts["rank"], resumed.facts["errors"])


@pytest.mark.parametrize("rank, words", [("0", "too small"), ("some", "neither"), ("2.5", "whole"),
                                         ("100000", "memory")])
def test_a_bad_rank_is_refused(program, rank, words):
    message = program.refusal(**PLANE, rank=rank)
    assert "Ensemble/Rank" in message and words in message
