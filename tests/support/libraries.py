"""Made-up materials in energy groups, their files, and what linear algebra says of them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Mapping, Optional

import h5py
import numpy as np
from scipy.special import eval_legendre


@dataclass
class Medium:
    """`scatter` goes by (degree, from, to). `chi` is the spectrum of the prompt particles."""

    total: Any
    scatter: Any
    nu_fission: Any
    chi: Any
    velocity: Any
    beta: Any = field(default_factory=lambda: np.zeros(0))
    decay: Any = field(default_factory=lambda: np.zeros(0))
    chi_delayed: Any = None

    @property
    def n_groups(self) -> int:
        return len(self.total)

    @property
    def delayed_spectra(self) -> Any:
        """By (family, group)."""
        return np.tile(self.chi, (len(self.beta), 1)) if self.chi_delayed is None else np.array(
            self.chi_delayed)

    def losses(self) -> Any:
        return np.diag(self.total) - self.scatter[0].T

    def steady_spectrum(self) -> Any:
        return (1 - self.beta.sum()) * self.chi + self.beta @ self.delayed_spectra

    def fundamental_mode(self) -> Any:
        """That of an infinite medium, with the production k."""
        return np.linalg.solve(self.losses(), self.steady_spectrum())

    def k_infinity(self) -> float:
        return float(self.nu_fission @ self.fundamental_mode())

    def steady_density(self, source: Any) -> Any:
        return np.linalg.solve(self.losses() - np.outer(self.steady_spectrum(), self.nu_fission),
                               source)

    def kinetics(self, fission_factor: float = 1) -> Any:
        """The matrix of an infinite medium's densities and then precursors."""
        production = fission_factor * self.nu_fission
        prompt = (1 - self.beta.sum()) * np.outer(self.chi, production) - self.losses()
        return np.block([[self.velocity[:, None] * prompt,
                          self.velocity[:, None] * self.delayed_spectra.T * self.decay],
                         [np.outer(self.beta, production), -np.diag(self.decay)]])

    def wave(self, epsilon: float, wavenumber: float, cosines: Any, weights: Any) -> Any:
        """The matrix of f by (group, direction) for a wave in a slab, without delayed particles.
        The weights sum to 1."""
        within = np.diag(self.scatter[0])
        ones = np.ones(len(cosines))
        matrix = np.kron(np.diag(within - self.total - within / epsilon**2), np.diag(ones)) + 0j
        matrix -= np.kron(np.eye(self.n_groups), np.diag(1j * wavenumber * cosines / epsilon))
        matrix += np.kron(np.outer(self.chi, self.nu_fission), np.outer(ones, weights))
        for degree, moments in enumerate(self.scatter):
            values = eval_legendre(degree, cosines)
            own = np.diag(np.diag(moments))
            matrix += np.kron((moments - own).T + own / epsilon**2,
                              (2 * degree + 1) * np.outer(values, values * weights))
        return np.repeat(self.velocity, len(cosines))[:, None] * matrix

    def diffusion_wave(self, wavenumber: float) -> Any:
        """The limit of wave() at ε = 0, by group."""
        transport = np.diag(self.scatter[0]) - sum(map(np.diag, self.scatter[1:2]))
        return self.velocity[:, None] * (np.outer(self.chi, self.nu_fission) - self.losses()
                                         - np.diag(wavenumber**2 / (3 * transport)))

    def arrays(self) -> dict[str, Any]:
        """As the Python module takes them."""
        given = dict(total=self.total, scatter=self.scatter, nu_fission=self.nu_fission,
                     chi=self.chi, velocity=self.velocity)
        if len(self.beta):
            given.update({"beta": self.beta, "lambda": self.decay,
                          "chi_delayed": self.delayed_spectra})
        return given


def random_medium(seed: int, n_groups: int = 3, degree: int = 0, k: float = 0, n_families: int = 0,
                  band: Optional[int] = None) -> Medium:
    """It scatters up and down, by at most `band` groups, and has this k∞."""
    random = np.random.default_rng(seed)
    total = random.uniform(0.5, 2, n_groups)
    shares = random.uniform(0.2, 1, (n_groups, n_groups))
    shares = np.triu(shares) + 0.3 * np.tril(shares, -1) + 2 * np.eye(n_groups)
    shares *= np.abs(np.subtract.outer(*[np.arange(n_groups)] * 2)) <= (band or n_groups)
    isotropic = (random.uniform(0.7, 0.95, n_groups) * total / shares.sum(1))[:, None] * shares
    cosines = random.uniform(-0.1, 0.4, isotropic.shape)
    medium = Medium(total, np.array([isotropic * cosines**n for n in range(degree + 1)]),
                    random.uniform(0.2, 1, n_groups), random.dirichlet(np.ones(n_groups)),
                    np.geomspace(3, 0.5, n_groups), random.uniform(0.001, 0.003, n_families),
                    np.geomspace(0.02, 2, n_families),
                    random.dirichlet(np.ones(n_groups), n_families))
    medium.nu_fission *= k / medium.k_infinity()
    return medium


def one_speed(total: float, scatter: Any, nu_fission: float = 0) -> Medium:
    return Medium(np.array([total]), np.reshape(scatter, (-1, 1, 1)), np.array([nu_fission]),
                  np.ones(1), np.ones(1))


def evolved(matrix: Any, start: Any, time: float) -> Any:
    """By eigenvectors, since the matrix exponential loses digits on stiff kinetics."""
    rates, modes = np.linalg.eig(matrix)
    return modes @ (np.exp(rates * time) * np.linalg.solve(modes, start))


def by_group(values: Any) -> str:
    """An expression with these values in the groups."""
    return "(" + " + ".join(f"{float(value)!r}*(group == {g + 1})"
                            for g, value in enumerate(values)) + ")"


def write_tables(directory: Path, **media: Medium) -> str:
    """Writes a table for each material, and one for its families. Gives Groups/Library."""
    paths = []

    def write(name: str, material: str, kind: str, columns: dict[str, Any]) -> None:
        rows = [f"{material},{k + 1}," + ",".join(repr(float(value)) for value in row)
                for k, row in enumerate(zip(*columns.values()))]
        paths.append(directory / f"{name}.csv")
        paths[-1].write_text("\n".join([",".join(["material", kind, *columns]), *rows, ""]))

    for name, medium in media.items():
        write(name, name, "group", {
            **{key: getattr(medium, key) for key in ("total", "nu_fission", "chi", "velocity")},
            **{f"scatter_{f'p{degree}_' * (degree > 0)}{to + 1}": column
               for degree, matrix in enumerate(medium.scatter)
               for to, column in enumerate(matrix.T)}})
        if len(medium.beta):
            write(name + "-delayed", name, "family", {
                "beta": medium.beta, "lambda": medium.decay,
                **{f"chi_{to + 1}": column for to, column in enumerate(medium.delayed_spectra.T)}})
    return ", ".join(map(str, paths))


def openmc_datasets(medium: Medium, numbers: Any = None) -> dict[str, Any]:
    """The datasets of one temperature. The angular `numbers` go by (from, to, number)."""
    numbers = np.moveaxis(medium.scatter, 0, -1) if numbers is None else numbers
    bands: list[Any] = [np.flatnonzero(row)[[0, -1]] if row.any() else [0, 0]
                        for row in medium.scatter[0]]
    datasets = {"total": medium.total, "absorption": medium.total - medium.scatter[0].sum(1),
                "inverse-velocity": np.divide(1, medium.velocity, out=0 * medium.total,
                                              where=medium.total > 0),
                "scatter_data/g_min": [first + 1 for first, _ in bands],
                "scatter_data/g_max": [last + 1 for _, last in bands],
                "scatter_data/scatter_matrix": np.concatenate(
                    [row[first:last + 1].ravel() for row, (first, last) in zip(numbers, bands)])}
    if medium.nu_fission.any():
        datasets.update({"nu-fission": medium.nu_fission, "fission": medium.nu_fission / 2.5,
                         "chi": medium.steady_spectrum()})
    if len(medium.beta):
        datasets.update({"prompt-nu-fission": (1 - medium.beta.sum()) * medium.nu_fission,
                         "delayed-nu-fission": np.outer(medium.beta, medium.nu_fission),
                         "chi-prompt": medium.chi, "chi-delayed": medium.delayed_spectra,
                         "decay-rate": medium.decay})
    return datasets


def write_openmc(path: Path, materials: Mapping[str, Mapping[str, Any]], n_families: int = 0,
                 **attributes: Any) -> Path:
    """The keys of `materials` are such as "fuel/294K". A dataset that is None is left out."""
    n_groups = len(next(iter(materials.values()))["scatter_data/g_min"])
    with h5py.File(path, "w") as file:
        file.attrs.update({"filetype": np.bytes_("mgxs"), "version": [1, 0],
                           "energy_groups": n_groups, "delayed_groups": n_families,
                           "group structure": np.geomspace(1e-3, 1e7, n_groups + 1)})
        for place, datasets in materials.items():
            for name, values in datasets.items():
                if values is not None:
                    file[f"{place}/{name}"] = values
            file[place].parent.attrs.update({
                "fissionable": "chi" in datasets, "order": 0,
                **{key: np.bytes_(value) if isinstance(value, str) else value
                   for key, value in attributes.items()}})
    return path


def layers(*pieces: tuple[str, float], variable: str = "x") -> str:
    """Groups/Materials for layers of these names and widths, from 0 on."""
    ends = np.cumsum([0, *(width for _, width in pieces)])
    terms: dict[str, list[str]] = {}
    for (name, _), low, high in zip(pieces, ends, [*ends[1:-1], 2 * ends[-1]]):
        terms.setdefault(name, []).append(f"({variable} >= {low:.12g})*({variable} < {high:.12g})")
    return "; ".join(f'"{name}" = ' + " + ".join(own) for name, own in terms.items())
