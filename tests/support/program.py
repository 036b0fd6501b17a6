"""Runs the program as a user does, and reads what it wrote."""

import json
import os
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

import h5py
import numpy as np

from forks import ForkServer

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
DATA = ROOT / "tests" / "data"
PARAMETERS = ROOT / "parameters"
EXECUTABLE = BUILD / "micromacro"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np"]
# A processor that has one of these has those before it.
INSTRUCTION_SETS = ["portable", "avx2", "avx512"]
ENDLESS = dict(noise="fourier", realizations=10**9)

KEYS = {
    "libraries": "Shared libraries",
    "epsilon": "Model/Epsilon",
    "scattering": "Model/Scattering",
    "absorption": "Model/Absorption",
    "source": "Model/Source",
    "initial": "Model/Initial condition",
    "constants": "Model/Constants",
    "quadrature": "Velocity/Quadrature",
    "velocities": "Velocity/Points",
    "kernel": "Collision/Kernel",
    "anisotropy": "Collision/Henyey-Greenstein/Anisotropy",
    "moments": "Collision/Legendre/Moments",
    "kernel_function": "Collision/Expression/Function",
    "x_left": "Mesh/Left",
    "x_right": "Mesh/Right",
    "cells": "Mesh/Cells",
    "degree": "Mesh/Degree",
    "grading": "Mesh/Grading",
    "left": "Boundary/Left",
    "right": "Boundary/Right",
    "left_inflow": "Boundary/Left inflow",
    "right_inflow": "Boundary/Right inflow",
    "noise": "Noise/Model",
    "amplitude": "Noise/Amplitude",
    "interpretation": "Noise/Interpretation",
    "substeps": "Noise/Substeps",
    "increments": "Noise/Increments file",
    "highest_mode": "Noise/Fourier/Highest mode",
    "spectrum": "Noise/Fourier/Spectrum",
    "wavenumber": "Noise/Fourier/Base wavenumber",
    "modes": "Noise/Modes/Functions",
    "covariance": "Noise/Covariance/Function",
    "scheme": "Time/Scheme",
    "step": "Time/Step",
    "tolerance": "Time/Tolerance",
    "times": "Time/Output times",
    "method": "Ensemble/Method",
    "realizations": "Ensemble/Realizations",
    "seed": "Ensemble/Seed",
    "rank": "Ensemble/Rank",
    "solver": "Solver/Collision solver",
    "petsc_options": "Solver/PETSc options",
    "paths": "Output/Paths",
    "sensitivities": "Output/Sensitivities",
    "gradients": "Output/Gradients",
    "checkpoint_interval": "Output/Checkpoint interval",
    "probes": "Output/Probes",
    "integrals": "Output/Integrals",
    "quantiles": "Output/Quantiles",
    "check": "Accuracy/Check",
    "accuracy": "Accuracy/Tolerance",
    "variance_accuracy": "Accuracy/Variance tolerance",
    "order": "Time/Order",
    "steady": "Time/Steady",
    "tables": "Model/Tables",
    "left_beam": "Boundary/Left beam",
    "right_beam": "Boundary/Right beam",
    "left_cosine": "Boundary/Left beam cosine",
    "right_cosine": "Boundary/Right beam cosine",
    "left_albedo": "Boundary/Left albedo",
    "right_albedo": "Boundary/Right albedo",
    "dimension": "Mesh/Dimension",
    "y_bottom": "Mesh/Bottom",
    "y_top": "Mesh/Top",
    "z_back": "Mesh/Back",
    "z_front": "Mesh/Front",
    "mesh": "Mesh/File",
    "refinements": "Mesh/Refinements",
    "simplices": "Mesh/Simplices",
    "size": "Mesh/Size",
    "bottom": "Boundary/Bottom",
    "top": "Boundary/Top",
    "back": "Boundary/Back",
    "front": "Boundary/Front",
    "inflow_ids": "Boundary/Inflow ids",
    "inflow": "Boundary/Inflow",
    "reflecting_ids": "Boundary/Reflecting ids",
    "solver_tolerance": "Solver/Tolerance",
    "ranks_per_path": "Ensemble/Ranks per path",
    "point_sources": "Model/Point sources",
    "rays": "Velocity/Ray points",
    "direction": "Beam/Direction",
    "current": "Beam/Current",
    "pencils": "Beam/Pencils",
    "wall_integrals": "Output/Wall integrals",
    "goals": "Accuracy/Goals",
    "unknowns": "Accuracy/Unknowns",
    "library": "Groups/Library",
    "materials": "Groups/Materials",
    "temperature": "Groups/Temperature",
    "eigenvalue": "Time/Eigenvalue",
    "start": "Time/Start",
    "group_weights": "Noise/Group weights",
    "tally": "Output/Tally",
    "tally_cells": "Output/Tally cells",
}


class Grid:
    """A .vtu file as ParaView sees it. Indexing gives a field at the points."""

    def __init__(self, path: Path):
        from vtkmodules.util.numpy_support import vtk_to_numpy
        from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.vtk = reader.GetOutput()
        self.points = vtk_to_numpy(self.vtk.GetPoints().GetData())
        data = self.vtk.GetPointData()
        self.fields = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k))
                       for k in range(data.GetNumberOfArrays())}

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def interpolated(self, name: str, at: Sequence[float]) -> tuple[Any, Any]:
        """The position and the field at the local coordinates `at` of each cell."""
        from vtkmodules.vtkCommonCore import reference

        places, values = [], []
        for k in range(self.vtk.GetNumberOfCells()):
            cell = self.vtk.GetCell(k)
            place, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
            cell.EvaluateLocation(reference(0), at, place, weights)
            places.append(place)
            values.append(weights @ self[name][[cell.GetPointId(j) for j in range(len(weights))]])
        return np.array(places), np.array(values)


class Results:
    """An output directory. Indexing gives a dataset of results.h5."""

    def __init__(self, directory: Path, messages: str = ""):
        self.directory = directory
        self.messages = messages
        self.facts = json.loads(self.bytes("run.json"))

    def __getitem__(self, name: str) -> Any:
        with h5py.File(self.directory / "results.h5") as file:
            return file[name][()]

    def __contains__(self, name: str) -> bool:
        with h5py.File(self.directory / "results.h5") as file:
            return name in file

    def bytes(self, name: str = "statistics.csv") -> Any:
        return (self.directory / name).read_bytes()

    def table(self, name: str = "statistics.csv") -> Any:
        return np.genfromtxt(self.directory / name, delimiter=",", names=True, ndmin=1)

    def grid(self, output: int = 0) -> Grid:
        return Grid(self.directory / f"solution-{output:04}.vtu")

    def at(self, name: str, x: Any) -> Any:
        """The values at the last time, at nodes."""
        distances = np.abs(self["x"] - np.asarray(x)[..., None])
        assert np.all(distances.min(axis=-1) < 1e-9), f"{x} is not at a node"
        return self[name][-1][distances.argmin(axis=-1)]

    @property
    def density(self) -> Any:
        return self["mean"][-1]

    @property
    def warnings(self) -> list[str]:
        return [line for line in self.messages.splitlines() if "micromacro: warning: " in line]


class Program:
    """Keywords are the short names of KEYS, or whole paths."""

    def __init__(self, directory: Path, server: Optional[ForkServer] = None):
        self.directory = directory
        self.server = server
        self.n_runs = 0

    def command(self, file: Any = DATA / "defaults.prm", *, output: Any = None,
                options: Sequence[Any] = (), ranks: Optional[int] = None, threads: Any = 1,
                launcher: Sequence[str] = (),
                **settings: Any) -> list[str]:
        words = [*MPIRUN, ranks] if ranks else []
        words += [*launcher, EXECUTABLE, file, *options]
        words += ["--output", output] if output else []
        words += ["--threads", threads] if threads else []
        for key, value in settings.items():
            text = ", ".join(map(str, value)) if isinstance(value, (list, tuple)) else value
            words += ["--set", f"{KEYS.get(key, key)}={text}"]
        return list(map(str, words))

    def run(self, *file: Any, environment: Optional[dict[str, str]] = None, before: Any = None,
            **arguments: Any) -> "subprocess.CompletedProcess[str]":
        command = self.command(*file, **arguments)
        if self.server and not environment and not before:
            if process := self.server.run(command, self.directory):
                return process
        return subprocess.run(command, cwd=self.directory, timeout=1200,
                              env={**os.environ, **(environment or {})}, preexec_fn=before,
                              stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                              errors="replace")

    @contextmanager
    def running(self, output: str, until: str = "checkpoint.bin",
                **arguments: Any) -> Iterator["subprocess.Popen[str]"]:
        """A run that has written the file `until`. It is killed at the end of the block."""
        command = self.command(output=output, checkpoint_interval=0, **arguments)
        with subprocess.Popen(command, cwd=self.directory, stderr=subprocess.PIPE,
                              text=True) as process:
            try:
                while not (self.directory / output / until).exists():
                    assert process.poll() is None, f"the run ended before it wrote {until}"
                    time.sleep(0.001)
                yield process
            finally:
                process.kill()

    def solve(self, *file: Any, output: Any = None, **arguments: Any) -> Results:
        self.n_runs += 1
        directory = self.directory / (output or f"run-{self.n_runs}")
        process = self.run(*file, output=directory, **arguments)
        assert process.returncode == 0, process.stderr
        return Results(directory, process.stderr)

    def refusal(self, *file: Any, status: int = 2, **arguments: Any) -> str:
        """The one line of a run that must fail."""
        process = self.run(*file, **arguments)
        assert process.returncode == status, process.stderr
        lines = [line for line in process.stderr.splitlines() if "warning: " not in line]
        assert len(lines) == 1 and lines[0].startswith("micromacro: error: "), process.stderr
        return lines[0]

    def check(self, *file: Any, **arguments: Any) -> dict[str, str]:
        process = self.run(*file, options=["--check"], **arguments)
        assert process.returncode == 0, process.stderr
        return dict(line.split(": ", 1) for line in process.stdout.splitlines())

    def write(self, name: str, content: Any) -> Path:
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def write_normals(self, normals: Any) -> Path:
        return self.write("normals.csv", "".join(
            ",".join(repr(float(xi)) for xi in row) + "\n" for row in normals))
