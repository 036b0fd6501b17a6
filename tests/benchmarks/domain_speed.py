"""The parts of speed.py for two and three dimensions."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

import domains
import exact
import meshes
from peer import Peer, time_peer
from program import BUILD, PARAMETERS, Program
from timing import measure, report

LATTICE = dict(file=PARAMETERS / "lattice.prm", check="false", solver_tolerance=1e-6)
DURATION = 0.05
WAVE = dict(file=PARAMETERS / "paper-plane.prm", check="false", times=DURATION)
# Both have 12 × 12 nodes. Each takes the fewest steps that reach an error of 1e-3.
DEGREE_FOR_EPSILON = {1: 2, 0.01: 2, 1e-3: 4}


def sweeps(program: Program) -> None:
    lines = subprocess.check_output([BUILD / "tests" / "sweep_cost"], cwd=program.directory)
    bare, box, distorted = map(float, lines.split())
    report("a sweep on a box over a bare one", box, bare, "ns")
    report("a sweep on a distorted mesh over a bare one", distorted, bare, "ns")


def lattice(program: Program) -> None:
    coarse = dict(LATTICE, velocities=12, step=0.2)
    mass = program.solve(**coarse)["mass"][-1]
    print(f"the lattice's mass is off by {abs(mass / domains.LATTICE_MASS - 1):.1e}")
    report("the lattice over a kinetic path of XMDS2", measure(program, coarse).seconds,
           time_peer(program, 599, 1, 1))


def wave_error(epsilon: float, x: Any, y: Any, density: Any) -> float:
    amplitude = domains.wave_amplitude(epsilon, DURATION, 2 * np.pi * np.array([1, 1, 0]))
    return exact.distance(density, 1 - amplitude * np.cos(2 * np.pi * x) * np.cos(2 * np.pi * y))


def peer_in_the_plane(program: Program, epsilon: float) -> float:
    """Its steps start at their limit of stability."""
    steps = max(2, round(DURATION / (2.7 * epsilon**2)))
    while True:
        peer = Peer(program.directory, steps, paths=max(2, 20_000 // steps), name="plane")
        seconds = peer.seconds_per_path(epsilon, DURATION)
        peer.seconds_per_path(epsilon, DURATION, amplitude=0)
        x, mean, _ = peer.last_mean()
        error = wave_error(epsilon, np.repeat(x, len(x)), np.tile(x, len(x)), mean)
        if error <= 1e-3:
            print(f"XMDS2 takes {steps} steps for an error of {error:.1e}")
            return seconds
        steps = int(1.15 * steps) + 1


def plane(program: Program) -> None:
    for epsilon, degree in DEGREE_FOR_EPSILON.items():
        for steps in range(2, 20):
            case = dict(WAVE, epsilon=epsilon, cells=12 // degree, degree=degree,
                        step=DURATION / steps, solver_tolerance=1e-5)
            run = program.solve(**case, noise="none")
            if (error := wave_error(epsilon, run["x"], run["y"], run.density)) <= 1e-3:
                break
        print(f"we take {steps} steps for an error of {error:.1e}")
        report(f"XMDS2 over ours, epsilon {epsilon}", 1e3 * peer_in_the_plane(program, epsilon),
               1e3 * measure(program, case, 2, realizations=4000).per_realization,
               "ms a realization")
    costs = [measure(program, WAVE, 2, realizations=16, epsilon=epsilon).solve_per_step
             for epsilon in (1, 0.1, 0.01, 1e-3, 0)]
    report("the dearest step over the cheapest, for epsilon from 1 to 0", max(costs), min(costs))


SHARED = {"the lattice": dict(LATTICE, cells=56, degree=2),
          "a cube": dict(WAVE, dimension=3, cells=12, degree=2, velocities=8, noise="none",
                         step=0.005, times=0.05)}


def sharing(program: Program) -> None:
    """In turns, beside what the machine gives to two runs that share nothing."""
    def seconds(case: dict[str, Any], output: str = "out", **changes: Any) -> float:
        return float(program.solve(**case, output=output, **changes).facts["seconds"])

    def side_by_side(case: dict[str, Any]) -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(lambda output: seconds(case, output), ("out", "other"))) / 2

    for name, case in SHARED.items():
        one, threads, ranks, apart = np.sum([
            [seconds(case), seconds(case, threads=2), seconds(case, ranks=2), side_by_side(case)]
            for _ in range(3)], axis=0)
        report(f"{name}, one thread over two", one, threads)
        report(f"{name}, one rank over two", one, ranks)
        report(f"{name}, two runs in turn over side by side", one, apart)


def growth(program: Program) -> None:
    case = dict(LATTICE, cells=35, degree=2, velocities=12, step=0.05, times=0.4)
    small = measure(program, case).facts["seconds"]
    report("10.2 times the cells", measure(program, case, 2, cells=112).facts["seconds"], small)
    report("10.0 times the directions", measure(program, case, 2, velocities=38).facts["seconds"],
           small)


def memory(program: Program) -> None:
    """The peak of the largest process, with output and a checkpoint after each step."""
    case = dict(LATTICE, cells=210, degree=2, step=0.02, times=0.02, checkpoint_interval=0)
    one = measure(program, case, 1).megabytes
    report("at 1e8 unknowns, the memory over that of g", one, 8e-6 * 210**2 * 9 * 256, "MB")
    report("one of four ranks over one alone", measure(program, case, 1, ranks=4).megabytes, one,
           "MB")


def iterations(program: Program) -> None:
    case = dict(**domains.walls("vacuum"), check="false", velocities=4, cells=16, degree=2,
                steady="true", source="1 + sin(2*pi*x)*y")
    media = [(1, 0.1), (0.1, 0.1), (0.01, 0.1), (1e-3, 0.1), (0, 0.1), (1, 100)]
    for ranks in (1, 2, 4, 8, 16):
        print(f"{ranks} ranks:", *(
            program.solve(**case, ranks=ranks, epsilon=epsilon, absorption=absorption)
            .facts["most_iterations"] for epsilon, absorption in media), flush=True)


def unstructured(program: Program) -> None:
    """Whole processes on mesh files, each in turns with its baseline."""
    def ball(name: str, size: float) -> dict[str, Any]:
        mesh = meshes.mesh_by_gmsh(program.directory / name, "Sphere(1) = {0, 0, 0, 1}", size)
        return dict(dimension=3, mesh=mesh, steady="true", source=1, absorption=1, check="false")

    small, large = ball("small.msh", 0.15), ball("large.msh", 0.0685)
    pins = dict(dimension=2, mesh=program.write("pins.msh", meshes.pin_lattice(35, digits=6)),
                degree=3, velocities=8, steady="true", reflecting_ids=1, source="material == 1",
                scattering="if(material == 1, 0.3, 2.5)", absorption="if(material == 1, 0.3, 0.04)",
                solver_tolerance=1e-5, check="false")
    cases = {"the ball": small, "the split ball": dict(small, simplices="split"), "the pins": pins,
             "the large ball": large}
    turns = [(time_peer(program, 599, 1, 1),
              {name: measure(program, case, 1) for name, case in cases.items()},
              measure(program, large, 1, ranks=2)) for _ in range(3)]

    def median(name: str) -> float:
        return float(np.median([runs[name].seconds for _, runs, _ in turns]))

    for name, run in turns[0][1].items():
        print(f"{name}: {run.facts['cells']} cells, {run.megabytes:.0f} MB, "
              f"{run.facts['most_iterations']} iterations")
        report(f"{name} over a kinetic path of XMDS2", median(name),
               float(np.median([peer for peer, _, _ in turns])))
    report("the large ball over the small one", median("the large ball"), median("the ball"))
    report(f"the large ball, one rank over two ({turns[0][2].facts['most_iterations']} iterations)",
           median("the large ball"), float(np.median([pair.seconds for _, _, pair in turns])))


PARTS = (sweeps, unstructured, lattice, plane, sharing, growth, memory, iterations)
