"""Seeded problems in two and three dimensions, whose goals have answers from other methods."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy.spatial.transform import Rotation

import exact
from closed_forms import chord, current_through_side
from domains import walls
from doubling import Layer, Stack
from meshes import as_gmsh
from program import Program, Results


@dataclass
class Case:
    settings: dict[str, Any]
    # The true value of each goal, by its name in run.json.
    answers: dict[str, float]


@dataclass
class Outcome:
    family: str
    seed: int
    tolerance: float
    status: int
    seconds: float
    # For each goal.
    errors: Any
    estimates: Any


def log_uniform(random: Any, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def listed(values: Any) -> str:
    return ", ".join(repr(float(value)) for value in values)


def random_layers(random: Any, thickest: float) -> tuple[list[Layer], Any, dict[str, Any]]:
    """Layers that fill 0 < x < 1, their ends, and the settings of their kernel."""
    count = random.integers(1, 4)
    anisotropy = random.choice([0, 0, random.uniform(-0.3, 0.7)])
    layers = [Layer(log_uniform(random, 0.03, thickest), 1 - log_uniform(random, 0.01, 0.9),
                    anisotropy) for _ in range(count)]
    ends = np.cumsum([0, *random.uniform(0.3, 1, count)])
    kernel = dict(kernel="henyey-greenstein", anisotropy=anisotropy) if anisotropy else {}
    return layers, ends / ends[-1], kernel


def cross_sections(layers: list[Layer], ends: Any, holds: Callable[[int], str]) -> dict[str, str]:
    """`holds` gives the condition for being in a layer."""
    rates = [float(layer.depth / width) for layer, width in zip(layers, np.diff(ends))]
    return {key: " + ".join(f"{rate * share(layer)!r}*({holds(k)})"
                            for k, (rate, layer) in enumerate(zip(rates, layers)))
            for key, share in (("scattering", lambda layer: layer.albedo),
                               ("absorption", lambda layer: 1 - layer.albedo))}


def layers_in_box(random: Any, dimension: int) -> tuple[list[Layer], dict[str, Any]]:
    layers, ends, kernel = random_layers(random, 8 if dimension == 2 else 3)
    sections = cross_sections(layers, ends, lambda k: f"x >= {ends[k]!r} && x < {ends[k + 1]!r}"
                              .replace("x < 1.0", "1"))
    return layers, dict(**walls("reflecting", dimension, left="vacuum", right="vacuum"), **kernel,
                        **sections, steady="true")


def turned_mesh(random: Any, dimension: int, ends: Any, has_simplices: bool) -> str:
    """The unit box with faces at `ends`, turned at random. Layer k is material k + 1. The walls at
    x = 0 and 1 have the ids 1 and 2, and the others 3."""
    axes = [np.unique([*ends, *(ends[1:] + ends[:-1]) / 2]), np.linspace(0, 1, 3)]
    axes += [np.array([0.0, 1])] * (dimension - 2)
    shape = [len(axis) for axis in axes]
    places = np.array(list(itertools.product(*axes)))
    strides = [int(np.prod(shape[k + 1:])) for k in range(dimension)]
    firsts = [np.ravel_multi_index(index, shape) for index in np.ndindex(*np.subtract(shape, 1))]
    if has_simplices:
        cells = [first + np.cumsum([0, *order])
                 for first in firsts for order in itertools.permutations(strides)]
        sides = [face for cell in cells for face in itertools.combinations(cell, dimension)]
    else:
        cells = [first + np.array([0, strides[0], sum(strides), strides[1]]) for first in firsts]
        sides = [(cell[k], cell[k - 1]) for cell in cells for k in range(4)]
    faces = [(end + 1 if axis == 0 else 3, face) for face in sides
             for axis, end in itertools.product(range(dimension), (0, 1))
             if np.all(places[list(face), axis] == end)]
    materials = [np.searchsorted(ends, places[cell, 0].mean()) for cell in cells]
    turn = Rotation.from_rotvec(random.normal(size=3) * [dimension > 2, dimension > 2, 1])
    return as_gmsh(dimension, places @ turn.as_matrix()[:dimension, :dimension], cells, materials,
                   faces)


def layers(random: Any, dimension: int, directory: Path) -> Case:
    """Layers between mirrors under an inflow: in a box, turned, or turned on simplices."""
    kind = random.choice(["box", "turned", "simplices"] if dimension == 2 else ["box", "simplices"])
    if kind == "box":
        stack, settings = layers_in_box(random, dimension)
        settings.update(left="inflow", left_inflow=4)
        names = ["left_outgoing", "right_outgoing"]
    else:
        stack, ends, kernel = random_layers(random, 5 if dimension == 2 else 1)
        mesh = turned_mesh(random, dimension, ends, kind != "turned")
        (directory / "layers.msh").write_text(mesh)
        settings = dict(dimension=dimension, mesh=directory / "layers.msh", inflow_ids=1, inflow=4,
                        reflecting_ids=3, steady="true", **kernel,
                        **cross_sections(stack, ends, lambda k: f"material == {k + 1}"))
        names = ["1_outgoing", "2_outgoing"]
    reference = Stack(stack)
    return Case(settings, dict(zip(names, reference.currents(reference.diffuse))))


def spots(random: Any, dimension: int, _: Path) -> Case:
    """A spot or a pencil between mirrors, whose totals are those of a slab."""
    stack, settings = layers_in_box(random, dimension)
    centre = random.uniform(0.2, 0.8, dimension - 1)
    if random.random() < 0.5:
        radius = log_uniform(random, 1e-3, 0.15)
        square = " + ".join(f"({axis} - {at!r})^2" for axis, at in zip("yz", centre))
        area = 2 * radius if dimension == 2 else np.pi * radius**2
        settings.update(left="inflow", left_inflow=f"{4 / area!r}*({square} < {radius**2!r})")
        reference = Stack(stack)
        entering = reference.diffuse
    else:
        cosine, angle = random.uniform(0.3, 1), random.uniform(0, 2 * np.pi)
        across = np.sqrt(1 - cosine**2) * np.array([np.cos(angle), np.sin(angle)])
        settings.update(direction=listed([cosine, *across]), pencils=f"1 @ {listed([0, *centre])}")
        reference = Stack(stack, cosine=cosine)
        entering = reference.beam
    return Case(settings, dict(zip(["left_outgoing", "right_outgoing"],
                                   reference.currents(entering))))


def points(random: Any, dimension: int, _: Path) -> Case:
    """A point source in an absorber with a round body. In the plane the goals are the currents
    through a side and a sensor. In space the source is the centre of the body, and the goal is what
    that absorbs."""
    outer, inner = log_uniform(random, 0.1, 4), log_uniform(random, 0.3, 8)
    centre, radius = random.uniform(0.35, 0.65, dimension), random.uniform(0.08, 0.3)
    ball = " + ".join(f"({axis} - {at!r})^2" for axis, at in zip("xyz", centre))
    ball += f" < {radius**2!r}"
    source = random.uniform(0.1, 0.7, 2) if dimension == 2 else centre
    settings = dict(**walls("vacuum", dimension), steady="true", scattering=0,
                    absorption=f"{outer!r} + {inner!r}*({ball})",
                    point_sources=f"1 @ {listed(source)}")

    def depth_along(direction: Any, length: float) -> float:
        return outer * length + inner * chord(source, direction, length, centre, radius)

    if dimension == 3:
        settings.update(integrals=f"body = {ball}")
        return Case(settings, {"body": -np.expm1(-(outer + inner) * radius) / (outer + inner)})
    low = random.uniform(0, 0.6)
    high = low + random.uniform(0.1, 0.4)
    settings.update(wall_integrals=f"sensor = (boundary == 1)*(y > {low!r})*(y < {high!r})")
    return Case(settings, {"right_outgoing": current_through_side(source, depth_along),
                           "sensor": current_through_side(source, depth_along, low, high)})


def waves(random: Any, dimension: int, _: Path) -> Case:
    """The amplitude of a wave in a periodic box, for ε from 1 to 0."""
    epsilon = random.choice([1, 0, log_uniform(random, 1e-3, 1), log_uniform(random, 0.03, 1)])
    wave = np.array([1, *random.integers(0, 3 if dimension == 2 else 2, dimension - 1)])
    length = 2 * np.pi * np.linalg.norm(wave)
    # The wave has then lost a part of its height, by streaming or by diffusion.
    time = float(random.uniform(0.3, 1.3) * (epsilon / length + 3 / length**2))
    v, w = exact.gauss(64)
    amplitude = exact.amplitude(epsilon, time, length, v, w, exact.one_group(w, w))
    shape = "cos(2*pi*(" + " + ".join(f"{k}*{axis}" for k, axis in zip(wave, "xyz")) + "))"
    return Case(dict(dimension=dimension, epsilon=epsilon, times=time, initial=f"1 + {shape}",
                     integrals=f"height = 2*{shape}"), {"height": float(amplitude)})


FAMILIES = {family.__name__: family for family in (layers, spots, points, waves)}


def value_of(run: Results, name: str) -> float:
    if name.endswith("_outgoing"):
        return float(run[name][-1])
    return float(run["integral_mean"][-1, list(run["integral"]).index(name.encode())])


def random_resolution(random: Any, dimension: int, is_box: bool) -> dict[str, int]:
    in_plane = dimension == 2
    cells = dict(cells=int(random.integers(4, 17 if in_plane else 8))) if is_box else {}
    return dict(**cells, degree=int(random.integers(1, 4 if in_plane and is_box else 3)),
                velocities=int(random.choice([4, 6, 8, 12] if in_plane else [4, 6])))


def try_case(program: Program, family: str, seed: int, has_tolerance: bool = True) -> Outcome:
    """Every fourth seed is in space, where the tolerances are ten times as large. Round absorbers
    cut the cells and converge slowly, so their tolerances are three times as large again. Without a
    tolerance, the resolution is drawn at random."""
    random = np.random.default_rng([seed, list(FAMILIES).index(family)])
    dimension = 3 if seed % 4 == 3 else 2
    case = FAMILIES[family](random, dimension, program.directory)
    tolerance = log_uniform(random, 1e-3, 5e-3) * 10**(dimension - 2)
    tolerance *= 3 if family == "points" else 1
    options = (dict(accuracy=tolerance) if has_tolerance
               else random_resolution(random, dimension, "mesh" not in case.settings))
    process = program.run(output="out", goals=list(case.answers), **case.settings, **options)
    assert (program.directory / "out" / "run.json").exists(), process.stderr
    run = Results(program.directory / "out")
    return Outcome(
        family, seed, tolerance, process.returncode, run.facts["seconds"],
        np.array([abs(value_of(run, name) / answer - 1) for name, answer in case.answers.items()]),
        np.array([run.facts["errors"]["quantities"][name] for name in case.answers]))
