"""The rules of doc/architecture.md on which folder may know which."""

import re

from program import ROOT

FOLDERS = ["base", "machine", "algebra", "expression", "input", "materials", "velocity", "noise",
           "mesh", "problem", "time", "accuracy", "groups", "slab", "sweep", "domain",
           "derivatives", "ensemble", "output", "driver", "program", "python"]
FACTORIES = {"driver/slab_geometry", "driver/domain_geometry"}
SOURCES = {path.relative_to(ROOT / "source"): path.read_text()
           for pattern in ("*.h", "*.cc") for path in (ROOT / "source").rglob(pattern)}


def test_a_folder_includes_only_those_before_it():
    upward = [(str(path), folder) for path, text in SOURCES.items()
              for folder in re.findall(r'#include "(\w+)/', text)
              if FOLDERS.index(folder) > FOLDERS.index(path.parts[0])]
    assert len(SOURCES) > 100 and upward == []


def test_nothing_casts_to_a_slab_or_a_domain():
    casts = [str(path) for path, text in SOURCES.items()
             if re.search(r"_cast<(const )?(Slab|Domain)\b", text)
             and path.parts[0] not in ("slab", "domain")
             and str(path.with_suffix("")) not in FACTORIES]
    assert casts == []
