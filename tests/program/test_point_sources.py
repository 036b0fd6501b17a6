"""Point sources, beams and pencils, the rays of uncollided particles, and currents on walls."""

import itertools

import numpy as np
import pytest
from scipy.special import expn

from closed_forms import chord, current_through_side, point_density
from domains import distorted_box, walls
from doubling import Layer, Stack
from exact import distance
from meshes import simplex_box

STEADY = dict(steady="true", check="false")


def places(points):
    return "; ".join(", ".join(map(str, point)) for point in points)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_probe_sees_a_point_source_through_a_round_absorber(program, dimension):
    """The first probe is in the row of cells that holds the source."""
    source, centre = np.array([0.3, 0.4, 0.5])[:dimension], np.full(dimension, 0.55)
    probes = np.array([[0.9, 0.4, 0.5], [0.8, 0.7, 0.6], [0.31, 0.41, 0.5], [0, 0, 0]])
    probes = probes[:, :dimension]
    ball = " + ".join(f"({axis} - 0.55)^2" for axis in "xyz"[:dimension])
    run = program.solve(**walls("vacuum", dimension), **STEADY, cells=4, scattering=0,
                        absorption=f"1 + 5*({ball} < 0.2^2)", probes=places(probes),
                        point_sources=f"2 @ {places([source])}")
    lengths = np.linalg.norm(probes - source, axis=1)
    expected = [2 * point_density(dimension, length, length + 5 * chord(
        source, (probe - source) / length, length, centre, 0.2))
        for probe, length in zip(probes, lengths)]
    assert run["probe_mean"][-1] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("kind, source", [("reflecting", (0, 0)), ("reflecting", (0.2, 0.7)),
                                          ("periodic", (0.2, 0.7))])
def test_mirrors_and_periodic_sides_add_the_images_of_a_point_source(program, kind, source):
    probe, signs = np.array([0.6, 0.0]), (1, -1) if kind == "reflecting" else (1,)
    run = program.solve(**walls(kind), **STEADY, cells=4, scattering=0, absorption=3,
                        probes=places([probe]), point_sources=f"1 @ {places([source])}")
    images = itertools.product(*([sign * x + len(signs) * k for sign in signs for k in range(-6, 7)]
                                 for x in source))
    lengths = np.linalg.norm(np.array(list(images)) - probe, axis=1)
    assert run["probe_mean"][-1, 0] == pytest.approx(
        sum(point_density(2, length, 3 * length) for length in lengths), rel=1e-5)
    assert run["mass"][-1] == pytest.approx(1 / 3, rel=1e-6)


def test_a_wall_integral_and_the_wall_current_meet_their_closed_forms(program):
    source = (0.3, 0.45)
    run = program.solve(**walls("vacuum"), **STEADY, scattering=0, absorption=1, degree=3,
                        point_sources=f"1 @ {places([source])}", integrals="all = 1",
                        wall_integrals="sensor = (boundary == 1)*(abs(y - 0.8) < 0.11)")
    assert list(run["integral"]) == [b"all", b"sensor"]
    assert run["integral_mean"][-1] == pytest.approx(
        [run["mass"][-1], current_through_side(source, lambda _, length: length, 0.69, 0.91)],
        rel=2e-3)
    near = (run["x"] == 1) & (np.abs(run["y"] - 0.75) < 1e-9)
    assert run["wall_outgoing"][-1][near] == pytest.approx(
        current_through_side(source, lambda _, length: length, 0.749, 0.751) / 0.002, rel=0.02)
    inside = (np.abs(run["x"] - 0.5) < 0.49) & (np.abs(run["y"] - 0.5) < 0.49)
    assert not run["wall_outgoing"][-1][inside].any()
    assert run.grid()["wall_outgoing"].max() == pytest.approx(run["wall_outgoing"].max(), rel=0.05)


@pytest.mark.parametrize("epsilon, rays", [(1, "auto"), (0.01, "auto"), (0.3, "none"), (0, "auto")])
@pytest.mark.parametrize("dimension", [1, 2])
def test_a_pulsed_point_source_gives_all_its_particles(program, dimension, epsilon, rays):
    place = "0.5, 0.3" if dimension == 2 else "0.5"
    run = program.solve(**walls("reflecting", dimension), epsilon=epsilon, cells=4, initial=0,
                        times=[0.2, 0.5], step=0.1, check="false", rays=rays,
                        point_sources=f"1e4*(t > 0.33)*(t < 0.3301) @ {place}; 2 @ {place}")
    assert run["mass"][1:] == pytest.approx([0.4, 2], rel=1e-6)


def test_a_plane_source_in_a_slab_has_the_exponential_integrals(program):
    run = program.solve(left="vacuum", right="vacuum", steady="true", scattering=0, absorption=2,
                        point_sources="3 @ 0.3", probes=0.8, accuracy=1e-5,
                        goals="probes, left_outgoing, ends", wall_integrals="ends = 1 + boundary")
    left, right = 1.5 * expn(2, 0.6), 1.5 * expn(2, 1.4)
    assert [run["probe_mean"][0, 0], run["left_outgoing"][0], run["integral_mean"][0, 0]] == (
        pytest.approx([1.5 * expn(1, 1), left, left + 2 * right], rel=1e-5))


@pytest.mark.parametrize("dimension, settings", [
    (2, dict(direction="0.6, 0.48, -0.64", current=1)),
    (2, dict(direction="3, -4", pencils="0.25 @ 0, 0.3; 0.75 @ 0, 1")),
    (3, dict(direction="0.6, 0.48, 0.64", pencils="1 @ 0, 0.5, 0.2"))])
def test_a_beam_between_mirrors_has_the_totals_of_a_slab(program, dimension, settings):
    stack = Stack([Layer(1, 0.9, 0.7)], ground=0.4, cosine=0.6)
    run = program.solve(**walls("reflecting", dimension, left="vacuum", right="vacuum"), **STEADY,
                        **settings, cells=[6, 2, 1][:dimension], quadrature="composite",
                        velocities=12 if dimension == 2 else 8,
                        scattering=0.9, absorption=0.1, right_albedo=0.4,
                        kernel="henyey-greenstein", anisotropy=0.7)
    assert [run["left_outgoing"][0], run["right_outgoing"][0]] == pytest.approx(
        stack.currents(stack.beam), rel=3e-3 if dimension == 2 else 0.015)


@pytest.mark.parametrize("make, dimension, cells, ranks", [
    (simplex_box, 2, 5, 2), (simplex_box, 3, 2, 1), (distorted_box, 3, 3, 3)])
def test_all_kinds_of_source_balance_on_any_mesh(program, make, dimension, cells, ranks):
    mesh = make(dimension, cells, 0.15)
    place = ", 0.4" * (dimension - 1)
    settings = dict(**STEADY, dimension=dimension, mesh=program.write("box.msh", mesh), rays=6,
                    reflecting_ids=3, absorption=0.5, source=1, direction="1, -1, 0.3",
                    current="boundary == 1", pencils=f"2 @ 0{place}", probes=f"0.1{place}",
                    point_sources=f"4 @ 0.6{place}", wall_integrals="out = boundary != 3")
    run = program.solve(**settings)
    assert run["integral_mean"][0, 0] + 0.5 * run["mass"][0] == pytest.approx(8, rel=1e-6)
    if ranks > 1:
        spread = program.solve(**settings, ranks=ranks)
        for name in ("mean", "wall_outgoing", "probe_mean", "energy"):
            assert distance(spread[name], run[name]) < 1e-6


@pytest.mark.parametrize("order", [2, 4])
def test_rays_on_the_same_directions_change_no_path(program, order):
    """They differ only in that rays scatter by their density inside each cell."""
    settings = dict(**walls("vacuum", bottom="reflecting", left="inflow"), cells=4, velocities=4,
                    left_inflow="t*(1 + vy)", left_albedo=0.5, source="x*(1 + vx)", epsilon=0.5,
                    initial="y + vx^2", kernel="henyey-greenstein", anisotropy=0.5, order=order,
                    noise="fourier", highest_mode=2, realizations=2, step=0.05, check="false")
    whole, split = program.solve(**settings), program.solve(**settings, rays=4)
    for name in ("mean", "variance", "flux", "wall_outgoing"):
        assert distance(split[name], whole[name]) < 2e-3
    assert split["energy"] == pytest.approx(whole["energy"], rel=0.02)


def test_a_path_with_rays_and_a_beam_resumes_on_other_ranks(program):
    settings = dict(**walls("vacuum", top="reflecting"), cells=6, rays="2, 16", initial="x*y",
                    point_sources="t @ 0.5, 0.5", pencils="1 @ 0, 0.5", direction="1, 1",
                    noise="fourier", highest_mode=1, realizations=1, step=0.002, times=1,
                    check="false")
    with program.running("out", **settings) as process:
        process.terminate()
        assert process.wait() == 3
    resumed = program.solve(output="out", options=["--resume"], ranks=2, **settings)
    assert resumed.facts["stages_resumed"] > 0
    assert distance(resumed["mean"], program.solve(**settings)["mean"]) < 1e-6


def test_many_azimuths_find_the_way_through_a_duct(program):
    """The method of crossed strings gives the current."""
    run = program.solve(**walls("vacuum", left="inflow"), **STEADY, left_inflow=1, scattering=0,
                        x_right=10, velocities=2, rays="8, 256", quadrature="composite")
    assert run["right_outgoing"][0] == pytest.approx((np.sqrt(101) - 10) / 4, rel=1e-3)


@pytest.mark.parametrize("settings, cause", [
    (dict(point_sources="1 @ 2, 0.5"), "Model/Point sources: (2, 0.5) is outside the mesh"),
    (dict(point_sources="1, 0.5, 0.5"), "not of the form strength @ place"),
    (dict(point_sources="1 @ 0.5"), "has 1 coordinates"),
    (dict(point_sources="t @ 0.5, 0.5"), "there is no steady state"),
    (dict(point_sources="1 @ 0.5, 0.5", probes="0.5, 0.5"), "the density is infinite"),
    (dict(pencils="1 @ 0.1, 0.5"), "is not on an open wall"),
    (dict(pencils="1 @ 1, 0.5"), "that Beam/Direction enters"),
    (dict(current=1, direction="0, 0, 1"), "Beam/Direction: it enters through no wall"),
    (dict(current=1, direction="0, 0"), "Beam/Direction: its length"),
    (dict(current=1, epsilon=0), "at Epsilon = 0 a beam"),
    (dict(current=1, dimension=1), "use Boundary/Left beam"),
    (dict(rays="8, 30"), "Velocity/Ray points: the number of azimuths"),
    (dict(velocities="4, 8, 8"), "Velocity/Points: give one order"),
    (dict(integrals="a = 1", wall_integrals="a = 1"), "Wall integrals: 'a' is defined twice"),
])
def test_bad_sources_are_refused(program, settings, cause):
    assert cause in program.refusal(**{**walls("vacuum"), **STEADY, **settings})
