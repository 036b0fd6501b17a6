"""The parts of speed.py for variances in low rank, and for gradients."""

from typing import Any

from domain_speed import DEGREE_FOR_EPSILON, DURATION, LATTICE, WAVE, peer_in_the_plane
from program import PARAMETERS, Program, Results
from random_noise import lost_share
from timing import KINETIC, measure, report

ERROR = 0.01


def paths_for_one_percent(program: Program, case: dict[str, Any]) -> float:
    """Those that give a standard error of 1 % of the largest variance, from a sample."""
    sample = program.solve(**case, realizations=20_000, paths=20_000)
    squares = (sample["paths"][:, -1] - sample.density)**2
    return float(squares.var(axis=0).max() / (ERROR * squares.mean(axis=0).max())**2)


def plane_variance(program: Program) -> None:
    """The variance is within 1 % of that with many steps and a high rank."""
    for epsilon in (1, 0.01):
        degree = DEGREE_FOR_EPSILON[epsilon]
        case = dict(WAVE, epsilon=epsilon, cells=12 // degree, degree=degree, solver_tolerance=1e-5)
        reference = program.solve(**case, method="moments", step=DURATION / 100, rank=128)
        for steps in range(2, 50):
            case["step"] = DURATION / steps
            run = program.solve(**case, method="moments")
            if (error := lost_share(run, reference)) <= ERROR:
                break
        paths = paths_for_one_percent(program, case)
        print(f"we take {steps} steps at the rank {run.facts['rank']} for an error of {error:.1e}, "
              f"and sampling takes {paths:.0f} paths")
        theirs = paths * peer_in_the_plane(program, epsilon)
        ours = measure(program, case, method="moments")
        report(f"XMDS2's variance over ours, epsilon {epsilon}", theirs, ours.seconds)
        report("the same without the start of our process", theirs, ours.facts["seconds"])


def slab_variance(program: Program) -> None:
    for name, step in (("implicit", 0.025), ("smm", "auto")):
        case = dict(KINETIC, scheme=name, step=step, method="moments", check="false")
        seconds = measure(program, case, 1, rank="full").seconds
        full = Results((program.directory / "out").rename(program.directory / name))
        for rank in range(64, 400, 16):
            low = measure(program, case, 1, rank=rank)
            if (error := lost_share(Results(program.directory / "out"), full)) <= ERROR:
                break
        report(f"the full rank over {rank}, which is off by {error:.2%}, {name}", seconds,
               low.seconds)
        if name == "implicit":
            larger = measure(program, case, 1, rank=rank, cells=2000)
            report("ten times the cells, time", larger.seconds, low.seconds)
            report("ten times the cells, memory", larger.megabytes, low.megabytes, "MB")


def gradients(program: Program) -> None:
    """The times are those of the solves, without the start of the process and the files."""
    plain = dict(check="false", goals="", accuracy="none")
    cases: dict[str, tuple[str, dict[str, Any]]] = {
        "a slab": ("right_outgoing", dict(file=PARAMETERS / "slab.prm", cells=20_000)),
        "the lattice": ("mass", dict(LATTICE, steady="true")),
        "the sensor": ("sensor", dict(file=PARAMETERS / "sensor.prm", cells=48)),
        "Takeda's core": ("k", dict(file=PARAMETERS / "takeda.prm"))}
    for name, (quantity, case) in cases.items():
        runs = [measure(program, {**case, **plain}, gradients=named) for named in (quantity, "")]
        report(f"a solve with a gradient over one without, {name}",
               *(run.facts["seconds"] for run in runs))


PARTS = (plane_variance, slab_variance, gradients)
