"""Kernels and noise models from shared libraries."""

import pytest

from exact import distance
from program import BUILD

RAYLEIGH, MODELS, SAME_NAME, OTHER_VERSION = (
    BUILD / "tests" / f"lib{name}.so"
    for name in ("rayleigh", "models", "same_name", "other_version"))
NOISY = dict(cells=30, scattering="2 + sin(2*pi*x)", initial="1 + v^2*cos(2*pi*x)",
             realizations=20, noise="brownian")


@pytest.mark.parametrize("scheme", ["smm", "implicit"])
def test_the_rayleigh_plugin_equals_its_expression(program, scheme):
    settings = dict(NOISY, scheme=scheme, constants="d=0.25", sensitivities="d")
    plugin = program.solve(**settings, libraries=RAYLEIGH, kernel="Rayleigh",
                           **{"Collision/Rayleigh/Isotropic share": "d"})
    expression = program.solve(
        **settings, kernel="expression",
        kernel_function="d/2 + (1 - d)*3/16*(3 - v^2 - w^2 + 3*v^2*w^2)")
    print(f"difference {distance(plugin['f'], expression['f']):.1e}")
    assert all(distance(plugin[name], expression[name]) < 1e-12 for name in ("f", "variance"))
    assert distance(plugin["sensitivities/d"], expression["sensitivities/d"]) < 1e-10
    assert distance(plugin["f"], program.solve(**settings)["f"]) > 1e-4


def test_a_noise_plugin_equals_its_mode(program):
    plugin = program.solve(**dict(NOISY, noise="one-wave"), libraries=[RAYLEIGH, MODELS, MODELS],
                           **{"Noise/One-Wave/Crests": 2})
    modes = program.solve(**dict(NOISY, noise="modes"), modes="cos(4*pi*x)")
    assert distance(plugin["variance"], modes["variance"]) < 1e-12


def test_plugins_appear_in_the_printed_parameters(program):
    printed = program.run(libraries=[RAYLEIGH, MODELS], options=["--print-parameters"]).stdout
    assert all(text in printed for text in (
        "| rayleigh", "subsection Rayleigh", "set Isotropic share = 0", "set Crests = 1"))


@pytest.mark.parametrize("settings, words", [
    (dict(libraries=MODELS, kernel="lopsided"), "Collision/Kernel: the kernel is asymmetric"),
    (dict(libraries=MODELS, noise="too-short"), "Noise/Model: mode 0 has 1 values"),
    ({"libraries": MODELS, "noise": "one-wave", "Noise/One-Wave/Crests": 0}, "Crests: 0 is too"),
    (dict(libraries=[RAYLEIGH, SAME_NAME]), "'rayleigh', and that name is already used"),
    (dict(libraries=OTHER_VERSION), "was built for micromacro version 0.9.0"),
    (dict(libraries=__file__), "Shared libraries: cannot load"),
    (dict(libraries=BUILD / "libmicromacro.so"), "registers no kernel")])
def test_a_faulty_plugin_gets_a_clear_error(program, settings, words):
    assert words in program.refusal(**settings)
