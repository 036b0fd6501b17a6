"""Prints the ratios of doc/performance.md. Both sides of each are measured in this one run."""

import importlib
import os
import sys
import tempfile
import timeit
from pathlib import Path
from statistics import median
from typing import Any

import domain_speed
import group_speed
import variance_speed
from peer import Peer, time_peer
from program import BUILD, INSTRUCTION_SETS, Program
from timing import DIFFUSIVE, KINETIC, measure, report, seconds_of


def kinetic_ratio(program: Program, peer: Peer, name: str) -> float:
    """In turns, so that both meet the same load on the machine."""
    os.environ["MICROMACRO_INSTRUCTION_SET"] = name
    turns = [(peer.seconds_per_path(1, 1),
              measure(program, KINETIC, 1, realizations=8192).per_realization) for _ in range(5)]
    del os.environ["MICROMACRO_INSTRUCTION_SET"]
    theirs, ours = (1e3 * median(column) for column in zip(*turns))
    report(f"XMDS2 over smm, {name}", theirs, ours, "ms a realization")
    print("turn by turn:", *(round(one / other) for one, other in turns))
    return float(theirs / ours)


def kinetic(program: Program) -> None:
    peer = Peer(program.directory, 599, paths=128)
    best = measure(program, KINETIC, 1, realizations=1).facts["instruction_set"]
    ratios = [kinetic_ratio(program, peer, name)
              for name in INSTRUCTION_SETS[:INSTRUCTION_SETS.index(best) + 1]]
    report("XMDS2 over smm, on the file's own realizations", 1e3 * peer.seconds_per_path(1, 1),
           1e3 * measure(program, KINETIC).per_realization, "ms a realization")
    peer.require_papers_mean(1, 1)
    if ratios != sorted(ratios):
        sys.exit("an instruction set is slower than the one before it")


def diffusive(program: Program) -> None:
    peer = time_peer(program, 500, 0.01, 0.1)
    ours = measure(program, DIFFUSIVE).per_realization
    report("XMDS2 over implicit", 1e3 * peer, 1e3 * ours, "ms a realization")
    for epsilon in (1e-4, 1e-6, 1e-10):
        report(f"implicit, epsilon {epsilon} over 0.01",
               1e3 * measure(program, DIFFUSIVE, epsilon=epsilon).per_realization, 1e3 * ours, "ms")


def parallel(program: Program) -> None:
    case = dict(KINETIC, realizations=49152)
    one = measure(program, case, 2).seconds
    report("one thread over two", one, measure(program, case, 2, threads=2).seconds)
    report("one rank over two", one, measure(program, case, 2, ranks=2).seconds)


def kernels(program: Program) -> None:
    case = dict(KINETIC, check="false", realizations=4096, step=1 / 600)
    one_group = measure(program, case).solve_per_step
    kernel = measure(program, case, kernel="henyey-greenstein", anisotropy=0.7,
                     scattering="2 + sin(2*pi*x)").solve_per_step
    report("Henyey-Greenstein with a varying sigma over one-group", 1e6 * kernel, 1e6 * one_group,
           "us a step")


def sizes(program: Program) -> None:
    def compare(name: str, case: dict[str, Any], **changes: Any) -> None:
        # In turns, so that both meet the same load on the machine.
        turns = [(measure(program, case, 1), measure(program, case, 1, **changes))
                 for _ in range(3)]
        small, large = turns[0]
        seconds = [sum(run.facts["seconds"] for run in runs) for runs in zip(*turns)]
        report(f"{name}, time", seconds[1], seconds[0])
        print(f"{name}, memory: from {small.megabytes:.1f} to {large.megabytes:.1f} MB")

    smm = dict(KINETIC, check="false", step=1e-4, times=0.06, realizations=1024)
    compare("smm, ten times the cells", smm, cells=2000)
    compare("smm, ten times the realizations", smm, realizations=10240)
    compare("smm, ten times the steps", smm, times=0.6)
    implicit = dict(DIFFUSIVE, check="false", realizations=512)
    compare("implicit, 32 to 320 cells", implicit, cells=320)
    for cells, realizations in ((320, 64), (3200, 8)):
        compare(f"implicit, {cells} to {10 * cells} cells",
                dict(implicit, cells=cells, realizations=realizations), cells=10 * cells)
    compare("implicit, ten times the realizations", implicit, realizations=5120)


def overhead(program: Program) -> None:
    trivial = program.command(cells=4, times=0.001, output="out")
    pairs = [(seconds_of(trivial, program.directory),
              seconds_of([BUILD / "tests" / "load_deal"], program.directory)) for _ in range(31)]
    report("a trivial run over loading deal.II", *(median(column) for column in zip(*pairs)))
    paper = measure(program, KINETIC, 1, realizations=8192).megabytes
    empty = measure(program, {}, 1, cells=1, times=0).megabytes
    print(f"memory of the kinetic case beyond an empty run's {empty:.0f}: {paper - empty:.1f} MB")


def python(program: Program) -> None:
    sys.path.insert(0, str(BUILD / "python"))
    run = importlib.import_module("micromacro").run
    small: dict[str, Any] = {"Mesh/Cells": 50, "Mesh/Degree": 2, "Time/Step": 0.005}
    command = program.command(output="out", **small)
    pairs = [(timeit.timeit(lambda: run(small, threads=1), number=1),
              seconds_of(command, program.directory)) for _ in range(11)]
    report("a small run from Python over its process", *(median(column) for column in zip(*pairs)))


def main() -> None:
    parts = {part.__name__: part for part in (kinetic, diffusive, parallel, kernels, sizes,
                                              overhead, python, *domain_speed.PARTS,
                                              *group_speed.PARTS, *variance_speed.PARTS)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit("the parts are " + ", ".join(parts))
    with tempfile.TemporaryDirectory() as directory:
        for name in sys.argv[1:] or parts:
            parts[name](Program(Path(directory)))


if __name__ == "__main__":
    main()
