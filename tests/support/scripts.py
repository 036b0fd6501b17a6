"""Gmsh scripts for the tests of mesh files, and the answers on their meshes."""

import functools
import subprocess
from pathlib import Path
from typing import Any, Sequence

from doubling import Layer, Stack

# What a run needs besides the mesh of two_layers().
LIT_LAYERS = dict(steady="true", check="false", quadrature="double-gauss", inflow=1,
                  scattering="if(material == 2, 0.5, 0.9)",
                  absorption="if(material == 2, 0.5, 0.1)", inflow_ids=11, reflecting_ids=13)
BY_NAMES = dict(scattering="if(material == back, 0.5, 0.9)",
                absorption="if(material == back, 0.5, 0.1)", inflow_ids="lit",
                reflecting_ids="sides")


@functools.cache
def currents_of_layers() -> list[float]:
    """What the two layers reflect and transmit of f = 1, by adding-doubling."""
    stack = Stack([Layer(1, 0.9), Layer(1, 0.5)])
    return [current / 4 for current in stack.currents(stack.diffuse)]


def two_layers(dimension: int, cells: str = "simplices", size: float = 0.5) -> str:
    """The materials front (1) and back (2) fill 0 < x < 1 and 1 < x < 2. The walls are lit (11),
    dark (12) and sides (13). `cells` is simplices, hypercubes, mixed or prisms."""
    corners = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)]
    lines = [f"Point({k + 1}) = {{{x}, {y}, 0, {size}}};" for k, (x, y) in enumerate(corners)]
    lines += [f"Line({k + 1}) = {{{k + 1}, {(k + 1) % 6 + 1}}};" for k in range(6)]
    lines += ["Line(7) = {2, 5}; Curve Loop(1) = {1, 7, 5, 6}; Curve Loop(2) = {2, 3, 4, -7};",
              "Plane Surface(1) = {1}; Plane Surface(2) = {2};"]
    if cells in ("hypercubes", "mixed"):
        surfaces = "{1}" if cells == "mixed" else "{1, 2}"
        lines.append(f"Transfinite Surface{surfaces}; Recombine Surface{surfaces};")
    walls = ["6", "3", "1, 2, 4, 5"]
    if dimension == 3:
        layers = "" if cells == "simplices" else "Layers{1}; Recombine;"
        lines.append(f"a[] = Extrude{{0, 0, 1}}{{Surface{{1, 2}}; {layers}}};")
        walls = ["a[5]", "a[9]", "1, 2, a[0], a[2], a[4], a[6], a[8], a[10]"]
    wall, cell = ["Curve", "Surface", "Volume"][dimension - 2:dimension]
    lines += [f'Physical {wall}("{name}", {11 + k}) = {{{walls[k]}}};'
              for k, name in enumerate(["lit", "dark", "sides"])]
    lines.append(f'Physical {cell}("front", 1) = {{1}}; Physical {cell}("back", 2) = {{2}};')
    return "\n".join(lines) + "\n"


def sector(degrees: float, size: float = 0.25) -> str:
    """A sector of the unit circle, with the walls cuts (1) and rim (2)."""
    return (f"a = {degrees} * Pi/180; Mesh.MeshSizeMax = {size}; Point(1) = {{0, 0, 0}};\n"
            "Point(2) = {Cos(0.1), Sin(0.1), 0}; Point(3) = {Cos(0.1 + a), Sin(0.1 + a), 0};\n"
            "Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};\n"
            "Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Physical Surface(1) = {1};\n"
            'Physical Curve("cuts", 1) = {1, 3}; Physical Curve("rim", 2) = {2};\n')


def hexagon(size: float = 0.4) -> str:
    """A hexagon of side 1, whose opposite sides are periodic."""
    return (f"For k In {{1:6}}\nPoint(k) = {{Cos(k*Pi/3), Sin(k*Pi/3), 0, {size}}};\nEndFor\n"
            "For k In {1:6}\nLine(k) = {k, k % 6 + 1};\nEndFor\n"
            "Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Physical Surface(1) = {1};\n"
            "For k In {1:3}\na = (k + 0.5)*Pi/3;\n"
            "Periodic Curve{k} = {-(k + 3)} Translate{Sqrt(3)*Cos(a), Sqrt(3)*Sin(a), 0};\nEndFor")


def meshed(path: Path, script: str, dimension: int, options: Sequence[Any] = ()) -> Path:
    source = path.with_suffix(".geo")
    # Gmsh drops a last statement that no line end follows.
    source.write_text(script + "\n")
    subprocess.run(["gmsh", f"-{dimension}", source, "-o", path, *map(str, options)], check=True,
                   capture_output=True)
    return path
