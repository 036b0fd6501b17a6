"""groups.py FOLDER [PART...]: the published problems in energy groups. The folder has:

- c5g7_xs.csv, c5g7_layout.txt with a letter for each pin, and c5g7_pin_powers.csv, a 34 × 34 map.
- sood_xs.csv and sood_problems.csv, and kornreich_parsons.csv.
- transient_medium.csv and transient_delayed.csv, with transient_reference.csv and
  transient_alpha.csv.
- openmc/, with the libraries that its k_infinity.csv names.

The cross sections are tables as in doc/groups.md. Each part below names the other columns.
"""

import csv
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np

from cores import c5g7, c5g7_errors
from domains import walls
from libraries import layers, one_speed, write_tables
from program import PARAMETERS, Program, Results

# A name, an error or a count, the largest that passes, and the run.
Finding = tuple[str, float, float, Results]
BARE = dict(left="vacuum", right="vacuum")
INFINITE = dict(cells=2, degree=1, velocities=2, check="false")


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def libraries(program: Program, folder: Path) -> Iterator[Finding]:
    """A library that describes fission twice is read by its prompt and delayed parts."""
    rows = {(row["file"], row["material"], row["temperature"][:-1]): float(row["k_infinity"])
            for row in rows_of(folder / "openmc" / "k_infinity.csv")}
    for (file, material, kelvin), k in rows.items():
        run = program.solve(**INFINITE, library=folder / "openmc" / file, materials=material,
                            temperature=kelvin, eigenvalue="k")
        yield f"{file}, {material}, {kelvin} K", run.facts["k"] - k, 1e-6, run
    run = program.solve(**BARE, library=folder / "openmc" / "opensn_slab_delayed.h5", x_right=12,
                        materials=layers(("fuel", 4), ("water", 8)), eigenvalue="k", goals="k",
                        accuracy=1e-6)
    yield "fuel beside water", run.facts["k"] - 0.3586327, 1e-6, run


def sood(program: Program, folder: Path) -> Iterator[Finding]:
    for row in rows_of(folder / "sood_problems.csv"):
        pieces = [(word.rpartition(":")[0], float(word.rpartition(":")[2]))
                  for word in row["layers"].split()]
        size = sum(width for _, width in pieces)
        settings: dict[str, Any] = dict(BARE, x_right=size, accuracy=1e-6,
                                        materials=layers(*pieces))
        if row["geometry"] == "cylinder":
            settings = dict(walls("vacuum", left="reflecting", bottom="reflecting"), x_right=size,
                            y_top=size, accuracy=5e-5,
                            materials=layers(*pieces, ("", size), variable="sqrt(x^2 + y^2)")
                            .rpartition(";")[0])
        run = program.solve(**settings, library=folder / "sood_xs.csv", eigenvalue="k", goals="k")
        yield (row["name"], run.facts["k"] - float(row["k_recomputed"]),
               3e-6 if row["geometry"] == "slab" else 1e-4, run)


def kornreich(program: Program, folder: Path) -> Iterator[Finding]:
    for row in rows_of(folder / "kornreich_parsons.csv"):
        pieces = [[float(number) for number in word.split(":")]
                  for word in row["layers(width:scatter:nu_fission)"].split()]
        media = {f"m{k}": one_speed(1, *piece[1:]) for k, piece in enumerate(pieces)}
        widths = [piece[0] for piece in pieces]
        for name in ("k", "alpha"):
            if expected := row[f"{name}_recomputed"]:
                run = program.solve(**BARE, library=write_tables(program.directory, **media),
                                    materials=layers(*zip(media, widths)), x_right=sum(widths),
                                    eigenvalue=name, goals=name, accuracy=1e-6)
                yield f"{row['case']}, {name}", run.facts[name] - float(expected), 3e-6, run


def takeda(program: Program, _folder: Path) -> Iterator[Finding]:
    for rod, k in ((1, 0.96263), (0, 0.97728)):
        run = program.solve(PARAMETERS / "takeda.prm", constants=f"inserted = {rod}")
        yield f"Takeda with{'out' * (1 - rod)} the rod", run.facts["k"] - k, 5e-4, run


def transients(program: Program, folder: Path) -> Iterator[Finding]:
    """The fission changes by a second material that has nothing else."""
    medium = rows_of(folder / "transient_medium.csv")
    readings = rows_of(folder / "transient_reference.csv")
    for case in rows_of(folder / "transient_alpha.csv"):
        rows = [row for row in readings if row["case"] == case["case"]]
        factor, is_pulse = float(case["fission_factor"]), case["case"] == "pulse"
        changed = [{**row, "nu_fission": factor * float(row["nu_fission"])} for row in medium]
        table = program.write("media.csv", "\n".join(
            [",".join(["material", *medium[0]])]
            + [",".join(map(str, [name, *row.values()]))
               for name, own in (("before", medium), ("after", changed)) for row in own]))
        library = f"{table}, {folder / 'transient_delayed.csv'}"
        start = dict(materials="before = t <= 0; after = t > 0", start="critical")
        if is_pulse:
            start = dict(materials="after", initial=f"{medium[0]['velocity']}*(group == 1)")
        run = program.solve(**{**INFINITE, "check": "true"}, **start, library=library,
                            times=[row["time"] for row in rows], accuracy=2e-5)
        densities = run["mean"][1:, :, 0] / (1 if is_pulse else run["mean"][0, :, 0].sum())
        expected = [[float(row[f"flux_{g + 1}"]) for g in range(len(medium))] for row in rows]
        errors = np.abs(densities - expected).max(1) / np.max(expected, 1)
        yield case["case"], errors.max(), 1e-6 if factor == 1 else 1e-4, run
        if factor != 1:
            run = program.solve(**INFINITE, library=library, materials="after", eigenvalue="alpha")
            yield "its alpha", run.facts["alpha"] / float(case["alpha_dominant"]) - 1, 1e-5, run


def core(program: Program, folder: Path) -> Iterator[Finding]:
    run = program.solve(**c5g7(program, folder))
    k, mean, largest = c5g7_errors(run, folder)
    yield "C5G7, k in pcm", k, 30, run
    yield "its pin powers in %, root mean square", mean, 0.25, run
    yield "and at worst", largest, 1, run
    yield "its rounds", run.facts["most_iterations"], 12, run
    run = program.solve(**BARE, library=folder / "openmc" / "opensn_HDPE.h5", x_right=200, cells=50,
                        degree=2, velocities=8, steady="true", source="(group == 20)*(x < 2)",
                        check="false")
    yield "the rounds for 2 m of polyethylene", run.facts["most_iterations"], 30, run


PARTS: list[Callable[[Program, Path], Iterator[Finding]]] = [libraries, sood, kornreich, takeda,
                                                             transients, core]


def main() -> int:
    status, folder = 0, Path(sys.argv[1]).resolve()
    for part in PARTS:
        if part.__name__ not in (sys.argv[2:] or [part.__name__]):
            continue
        with tempfile.TemporaryDirectory() as directory:
            for name, error, limit, run in part(Program(Path(directory)), folder):
                status |= not abs(error) <= limit
                print(f"{name}: {error:.2g}, in {run.facts['seconds']:.2g} s",
                      "" if abs(error) <= limit else f"FAILS {limit:g}", *run.warnings, flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
