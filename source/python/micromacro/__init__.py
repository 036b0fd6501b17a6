"""Stochastic linear kinetic equations, from free streaming to diffusion.

>>> results = micromacro.run({"Model/Epsilon": 0.01, "Noise/Model": "fourier"})
>>> micromacro.plot(results)
"""

import importlib
from typing import TYPE_CHECKING, Any

from ._errors import InputError, RunError, SolverWarning

__all__ = ["InputError", "RunError", "Solver", "SolverWarning", "plot", "run"]

if TYPE_CHECKING:
    from ._plot import plot
    from ._solve import Solver, run
else:
    def __getattr__(name: str) -> Any:
        """Plots need neither the compiled module nor xarray, and solving needs no Matplotlib."""
        modules = {"plot": "._plot", "run": "._solve", "Solver": "._solve",
                   "__version__": "._solve"}
        if name not in modules:
            raise AttributeError(f"module 'micromacro' has no attribute '{name}'")
        return getattr(importlib.import_module(modules[name], __name__), name)

    def __dir__() -> list[str]:
        return __all__
