"""Turns the arrays of materials into the tables of a library."""

from typing import Any, Mapping

import numpy as np

from ._errors import InputError

LIBRARY_KEY = "Groups/Library"
OF_FAMILIES = ("beta", "lambda", "chi_delayed")


def is_by_material(value: Any) -> bool:
    return (isinstance(value, Mapping) and len(value) > 0
            and all(isinstance(arrays, Mapping) for arrays in value.values()))


def material_tables(name: str, arrays: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The table of a material's groups, and that of its delayed families if it has any."""
    def fault(cause: str) -> InputError:
        return InputError(f"{LIBRARY_KEY}: material '{name}': {cause}", LIBRARY_KEY)

    def array(key: str, *shape: int) -> Any:
        """An axis of the `shape` that is -1 has any length. Leading axes of one may be left out."""
        try:
            values = np.array(arrays[key], dtype=float, ndmin=len(shape))
        except KeyError:
            raise fault(f"it has no array '{key}'") from None
        except (TypeError, ValueError):
            raise fault(f"'{key}' is not an array of real numbers") from None
        if values.ndim != len(shape) or any(n not in (-1, m) for n, m in zip(shape, values.shape)):
            raise fault(f"'{key}' has the shape {np.shape(arrays[key])}, and needs "
                        + str(shape).replace("-1", "any"))
        return values

    def rows(kind: str, count: int) -> dict[str, Any]:
        table = {"material": [name] * count, kind: np.arange(1, count + 1)}
        if "temperature" in arrays:
            table["temperature"] = np.repeat(array("temperature", 1), count)
        return table

    n_groups = len(array("total", -1))
    groups = rows("group", n_groups)
    groups.update({key: array(key, n_groups) for key in arrays
                   if key not in ("scatter", "temperature", *OF_FAMILIES)})
    for degree, matrix in enumerate(array("scatter", -1, n_groups, n_groups)
                                    if "scatter" in arrays else []):
        stem = f"scatter_p{degree}" if degree else "scatter"
        groups.update({f"{stem}_{to + 1}": matrix[:, to] for to in range(n_groups)})
    if not any(key in arrays for key in OF_FAMILIES):
        return [groups]
    n_families = len(array("beta", -1))
    families = {**rows("family", n_families),
                **{key: array(key, n_families) for key in ("beta", "lambda")}}
    if "chi_delayed" in arrays:
        spectra = array("chi_delayed", n_families, n_groups)
        families.update({f"chi_{to + 1}": spectra[:, to] for to in range(n_groups)})
    return [groups, families]
