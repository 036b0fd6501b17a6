"""Whole runs, and single paths."""

import sys
import warnings
from contextlib import contextmanager
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Union

import xarray

from . import _core
from ._errors import InputError, RunError, SolverWarning
from ._input import Input, Parameters, Path

__version__ = _core.version

Coefficient = Union[float, str, Callable[..., float]]
Progress = Union[None, bool, Callable[[float], None]]


def as_dataset(arrays: "_core.Arrays") -> xarray.Dataset:
    """What xarray would open from a file of these."""
    variables = {name: (axes, values, {"long_name": description})
                 for name, axes, values, description, _ in arrays if "/" not in name}
    places = {name for array in arrays for name in array[-1].split()}
    coordinates = {name: variables.pop(name) for name in sorted(places)}
    return xarray.Dataset(variables, coordinates,
                          {"format": _core.results_format, "version": _core.version})


@contextmanager
def progress_function(progress: Progress) -> Iterator[Optional[Callable[[float], None]]]:
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not isinstance(progress, bool):
        yield progress
    elif not progress:
        yield None
    else:
        with warnings.catch_warnings():
            # Without widgets a notebook gets the bar of a terminal, which needs no warning.
            warnings.simplefilter("ignore")
            from tqdm.auto import tqdm
        with tqdm(total=1.0, delay=0.5, leave=False,
                  bar_format="{l_bar}{bar}| {elapsed}, {remaining} left") as bar:
            def show(fraction: float) -> None:
                bar.update(min(fraction, 1.0) - bar.n)

            yield show


def run(parameters: Parameters, changes: Optional[Mapping[str, Any]] = None, *,
        output: Optional[Path] = None, resume: bool = False, threads: Optional[int] = None,
        comm: Any = None, progress: Progress = None) -> xarray.Dataset:
    """Solves a problem, and gives the dataset that results.h5 would hold.

    parameters: a parameter file, or a dictionary that is nested or has keys such as
        "Model/Epsilon". An expression may be a function whose arguments are named after its
        variables. A table may be a data frame, or a dictionary of arrays.
    changes: a dictionary that overrides `parameters`.
    output: a directory for the program's files. Nothing is written unless this is given, or
        a dictionary sets Output/Directory.
    resume: whether to go on from the checkpoint there.
    threads: for each rank; by default its share of the cores.
    comm: an mpi4py communicator whose ranks all call this; by default all ranks.
    progress: True for a bar, False for none, or a function of the fraction that is done. By default
        terminals and notebooks show a bar.

    Raises InputError and RunError, and warns with SolverWarning.
    """
    given = Input(parameters, changes)
    if output is not None:
        given.add_section([], {"Output/Directory": output})
    writes = given.sets("Output/Directory")
    if resume and not writes:
        raise InputError("resume: give `output`, the directory of the checkpoint", "resume")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"threads: {threads} is not between 1 and 1024", "threads")
    if comm is not None and not comm:
        raise InputError("comm: it is the null communicator", "comm")
    with progress_function(progress) as report:
        arrays, shortfall = _core.run(
            given, writes, resume, threads, None if comm is None else comm.py2f(), report,
            lambda message: warnings.warn(message, SolverWarning, stacklevel=3))
    results = as_dataset(arrays)
    if shortfall:
        raise RunError(shortfall, results)
    return results


class Solver:
    """One path that the caller advances. It takes parameters as run() does."""

    def __init__(self, parameters: Parameters, changes: Optional[Mapping[str, Any]] = None):
        # The compiled code borrows the functions of these inputs, so they must stay alive.
        self._first_input = Input(parameters, changes)
        self._later_inputs: dict[str, list[Input]] = {}
        self._session = _core.Session(self._first_input)
        self._warned: set[str] = set()
        self._temperature: Optional[Coefficient] = None
        self._warn()

    def _warn(self) -> None:
        for message in self._session.warnings():
            if message not in self._warned:
                self._warned.add(message)
                warnings.warn(message, SolverWarning, stacklevel=3)

    def _set(self, key: str, value: Coefficient) -> None:
        given = Input({key: value})
        if len(given.values) != 1 or len(given.values[0][1]) != 1:
            raise InputError(f"{key}: give one number, expression or function", key)
        self._hand_over(key, given, self._session.set)

    def _hand_over(self, key: str, given: Input, setter: Callable[[Input], None]) -> None:
        # After an interrupt, either the old or the new input may be in use, so both are kept.
        inputs = self._later_inputs.setdefault(key, [])
        inputs.append(given)
        setter(given)
        del inputs[:-1]

    def step(self, length: Optional[float] = None,
             normals: Optional[Iterable[float]] = None) -> None:
        """Takes one step, by default of time_step. `normals` has a standard normal number for each
        of n_noise_modes, in the place of the seed's."""
        self._session.step(length, None if normals is None else [float(xi) for xi in normals])
        self._warn()

    def advance_to(self, end: float) -> None:
        """Goes to the time `end`, in steps of at most time_step."""
        self._session.advance_to(end)
        self._warn()

    def restart(self, realization: int = 0) -> None:
        """Goes back to t = 0, to follow this realization of the seed."""
        self._session.restart(realization)

    def set_scattering(self, scattering: Coefficient) -> None:
        """Changes σ from the next step on."""
        self._set("Model/Scattering", scattering)

    def set_absorption(self, absorption: Coefficient) -> None:
        """Changes σₐ from the next step on."""
        self._set("Model/Absorption", absorption)

    def set_source(self, source: Coefficient) -> None:
        """Changes S from the next step on."""
        self._set("Model/Source", source)

    def set_materials(self, materials: Union[str, Mapping[str, Coefficient]],
                      temperature: Optional[Coefficient] = None) -> None:
        """Changes the factors of the library's materials from the next step on, and their
        temperature if that is given. The names are those of Groups/Materials, in their order."""
        given = Input({"Groups/Materials": materials})
        # An earlier temperature is given again, since its input does not stay alive.
        temperature = self._temperature if temperature is None else temperature
        if temperature is not None:
            given.add_section([], {"Groups/Temperature": temperature})
        self._hand_over("Groups", given, self._session.set_materials)
        self._temperature = temperature

    def fields(self) -> xarray.Dataset:
        """The path's density, flux, mass, energy, currents and detectors at `time`."""
        return as_dataset(self._session.fields()).squeeze("t")

    def gradients(self, *quantities: str) -> xarray.Dataset:
        """The steady state of the present coefficients as fields() gives it, with the importance
        and the gradients of some quantities. By default these are those of Output/Gradients."""
        arrays = self._session.gradients(list(quantities) or None)
        self._warn()
        return as_dataset(arrays).squeeze("t")

    def errors(self) -> dict[str, float]:
        """The estimated relative errors of a run to the output times. Those of single quantities
        have keys such as "quantities/mass"."""
        return self._session.errors()

    @property
    def time(self) -> float:
        """The time that the path has reached."""
        return self._session.time()

    @property
    def time_step(self) -> float:
        """The step of the parameters, or the automatic one."""
        return self._session.time_step()

    @property
    def n_noise_modes(self) -> int:
        """The number of normals that one step takes."""
        return self._session.n_noise_modes()
