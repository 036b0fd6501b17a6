"""The parts of speed.py for energy groups."""

import os
from pathlib import Path

from cores import c5g7
from domains import walls
from libraries import random_medium, write_tables
from peer import time_peer
from program import Program
from timing import measure, report


def core(program: Program) -> None:
    if "GROUP_DATA" not in os.environ:
        return print("C5G7 is left out, since GROUP_DATA does not name the folder of its data")
    case = c5g7(program, Path(os.environ["GROUP_DATA"]).resolve())
    one = measure(program, case, 2)
    report("C5G7 over a kinetic path of XMDS2", one.seconds, time_peer(program, 599, 1, 1))
    print(f"it takes {one.megabytes:.0f} MB")
    report("one rank over two", one.seconds,
           measure(program, case, 2, ranks=2, ranks_per_path=2).seconds)


def groups(program: Program) -> None:
    """Each group scatters to the three above it and the three below."""
    for name, case in (("slab", dict(left="vacuum", right="vacuum", cells=400, x_right=50)),
                       ("plane", dict(walls("vacuum"), cells=12, x_right=20, y_top=20))):
        few, many = (measure(program, case, degree=2, steady="true", source="group == 1",
                             check="false", library=write_tables(
                                 program.directory, m=random_medium(1, count, 1, band=3)))
                     for count in (20, 200))
        report(f"200 groups over 20 in a {name}", many.seconds, few.seconds)
        report("without the start of the process", many.facts["seconds"], few.facts["seconds"])


PARTS = (core, groups)
