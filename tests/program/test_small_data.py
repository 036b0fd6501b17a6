"""Sources, inflows, initial states and weights keep their strength and their place."""

import numpy as np
import pytest

import domains
import meshes
import scripts
from domains import walls

STEADY = dict(steady="true", check="false", absorption=1, velocities=4, solver_tolerance=1e-10)
PLACE = np.array([0.43, 0.57, 0.31])


def square_distance(dimension):
    return "(" + " + ".join(f"({axis} - {at})^2" for axis,
                            at in zip("xyz"[:dimension], PLACE)) + ")"


def ball(dimension, radius):
    """With the integral 1."""
    volume = [2, np.pi, 4 * np.pi / 3][dimension - 1] * radius**dimension
    return f"if({square_distance(dimension)} < {radius}^2, 1/{volume!r}, 0)"


def gaussian(dimension, width):
    return f"exp(-{square_distance(dimension)}/{width}^2)/(sqrt(pi)*{width})^{dimension}"


def mesh_of(program, kind, dimension):
    if kind == "box":
        return dict(walls("vacuum", dimension), cells=3)
    if kind == "curved":
        shape = "Disk(1) = {0.5, 0.5, 0, 0.7}"
        script = f'SetFactory("OpenCASCADE"); {shape}; Mesh.MeshSizeMin = 0.6;'
        return dict(dimension=2,
                    mesh=scripts.meshed(program.directory / "a.msh", script, 2, ["-order", 2]))
    make = meshes.simplex_box if kind == "simplices" else domains.distorted_box
    return dict(dimension=dimension, mesh=program.write("a.msh", make(dimension, 3, 0.2)))


def losses(run, absorption=1):
    table = run.table("boundary.csv")
    return absorption * run["mass"][0] + sum(table[name][0] for name in table.dtype.names[1:])


@pytest.mark.parametrize("kind, dimension", [
    ("box", 2), ("box", 3), ("simplices", 2), ("simplices", 3), ("distorted", 2), ("curved", 2)])
@pytest.mark.parametrize("shape, size",
                         [(ball, 1e-5), (ball, 0.25), (gaussian, 1e-4), (gaussian, 0.08)])
def test_a_source_keeps_its_strength(program, kind, dimension, shape, size):
    run = program.solve(**STEADY, **mesh_of(program, kind, dimension),
                        source=shape(dimension, size))
    print(f"{losses(run) - 1:.1e} in {run.facts['seconds']:.2f} s")
    assert losses(run) == pytest.approx(1, rel=1e-4) and not run.warnings


@pytest.mark.parametrize("dimension, source, strength", [
    (3, "abs(x - 0.4) < 1e-7", 2e-7), (2, "abs(x + y/2 - 0.7) < 1e-6", 2e-6),
    (3, f"{square_distance(2)} < 1e-8", np.pi * 1e-8),
    (2, f"abs(sqrt{square_distance(2)} - 0.2) < 1e-5", 0.8e-5 * np.pi),
    (3, "x > 0.1 && x < 0.101 && y > 0.2 && y < 0.2001 && z < 0.45", 0.45e-7),
    (2, f"{ball(2, 0.01)} + 2*(abs(x - 0.45) < 1e-4 && abs(y - 0.6) < 1e-4)/4e-8", 3),
    (2, f"max(0, 1e-4 - {square_distance(2)})", np.pi / 2 * 1e-8), (2, "1/sqrt(x)", 2),
    (2, "exp(8*x)", np.expm1(8) / 8)],
    ids=["foil", "slanted foil", "wire", "ring", "needle", "two", "cap", "singular", "steep"])
def test_sources_of_any_shape(program, dimension, source, strength):
    run = program.solve(**STEADY, **walls("vacuum", dimension), cells=3, source=source)
    print(f"{losses(run) / strength - 1:.1e}")
    assert losses(run) == pytest.approx(strength, rel=1e-4) and not run.warnings


@pytest.mark.parametrize("kind", ["box", "simplices"])
def test_an_initial_state_and_a_weight_keep_their_place(program, kind):
    common = dict(mesh_of(program, kind, 3), times=0, check="false", velocities=2)
    run = program.solve(**common, initial=gaussian(3, 1e-3), integrals="a = x; b = y; c = z")
    assert run["integral_mean"][0] == pytest.approx(PLACE, rel=1e-4)
    run = program.solve(**common, initial="x + y*z", integrals=f"a = {gaussian(3, 1e-3)}")
    assert run["integral_mean"][0] == pytest.approx(PLACE[0] + PLACE[1] * PLACE[2], rel=1e-4)


@pytest.mark.parametrize("source", [
    f"{ball(2, 1e-3)} * 2*t/0.1^2",
    f"if(t > 0.03 && {square_distance(2)} < 1e-6 && t < 0.031, 1e9/pi, 0)",
    f"exp(-{square_distance(2)}/1e-6 - (t - 0.05)^2/1e-4)/(pi^1.5*1e-8)",
    "if((x - 0.1 - 7*t)^2 + (y - 0.57)^2 < 1e-6, 1e7/pi, 0)"],
    ids=["ramp", "flash", "smooth flash", "moving"])
def test_a_small_source_in_time(program, source):
    run = program.solve(dimension=2, cells=3, velocities=2, initial=0, source=source, times=0.1,
                        step=0.005, check="false")
    assert run["mass"][-1] == pytest.approx(1, rel=1e-4)


def cone(axis, degrees):
    """With the current 1 along its axis."""
    return f"if({axis} > cos({degrees}*pi/180), 4/sin({degrees}*pi/180)^2, 0)"


@pytest.mark.parametrize("dimension, side, inflow, current", [
    (2, "Left", cone("vx", 5), 1), (3, "Back", cone("vz", 0.01), 1),
    (3, "Left", cone("0.6*vx + 0.48*vy + 0.64*vz", 0.05), 0.6),
    (2, "Left", cone("0.05*vx + sqrt(0.9975)*vy", 1), 0.05),
    (3, "Back", f"{ball(2, 1e-3)} * {cone('vz', 10)}", 1), (2, "Left", "4*51*vx^100", 1),
    (2, "Left", cone("cos(y)*vx + sin(y)*vy", 3), np.sin(1))],
    ids=["cone", "polar", "slanted", "grazing", "spot", "lobe", "turning"])
def test_a_narrow_inflow_keeps_its_current(program, dimension, side, inflow, current):
    run = program.solve(**STEADY, **walls("vacuum", dimension, **{side.lower(): "inflow"}), cells=3,
                        **{f"Boundary/{side} inflow": inflow})
    print(f"{losses(run) / current - 1:.1e}")
    assert losses(run) == pytest.approx(current, rel=1e-4) and not run.warnings


@pytest.mark.parametrize("kind", ["simplices", "distorted"])
def test_a_spot_on_a_wall_has_the_current_of_an_isotropic_inflow(program, kind):
    common = dict(**STEADY, **mesh_of(program, kind, 3), inflow_ids=5)
    spot, whole = (losses(program.solve(**common, inflow=f)) for f in (ball(2, 1e-3), 1))
    assert spot == pytest.approx(whole, rel=1e-4)


def test_a_narrow_source_keeps_its_average_and_goes_to_the_nearest_directions(program):
    run = program.solve(**STEADY, dimension=3, cells=1, scattering=0,
                        source=f"1e4*({cone('-vy', 1)} > 0)")
    assert run.density == pytest.approx(1e4 * (1 - np.cos(np.pi / 180)) / 2, rel=1e-4)
    assert run["flux"][0][1] / run.density == pytest.approx(run["v"][:, 1].min())


def test_the_ranks_agree(program):
    common = dict(**STEADY, **walls("vacuum", left="inflow"), cells=6, source=ball(2, 0.2),
                  left_inflow="abs(y - 0.9) < 0.01")
    alone, shared = program.solve(**common), program.solve(**common, ranks=3)
    assert shared.density == pytest.approx(alone.density, rel=1e-7, abs=1e-9)


def test_data_that_cannot_be_integrated_are_warned_of(program):
    run = program.solve(**STEADY, dimension=2, cells=2, source="sin(1e6*x)*sin(1e6*y) > 0.999999")
    assert "too many or too fine features" in run.warnings[0]
