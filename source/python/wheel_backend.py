"""What `pip install .` calls. It needs nothing from an index, since CMake does the work."""

import base64
import hashlib
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r'MICROMACRO_VERSION "(.*)"',
                     (ROOT / "include/micromacro/base/version.h").read_text())[0]
NAME = f"micromacro-{VERSION}"
# h5py is left out, since Debian registers it under another name. Only plots of files need it.
METADATA = (f"Metadata-Version: 2.2\nName: micromacro\nVersion: {VERSION}\nRequires-Python: >=3.9\n"
            "Summary: Asymptotic-preserving solver for stochastic linear kinetic equations\n"
            + "".join(f"Requires-Dist: {name}\n"
                      for name in ("matplotlib", "numpy", "tqdm", "xarray")))


def built_files(directory: Path) -> dict[str, bytes]:
    """The package, with the C++ library inside it."""
    subprocess.run(["cmake", "-S", ROOT, "-B", directory, f"-DMICROMACRO_PYTHON={sys.executable}",
                    "-DCMAKE_INSTALL_LIBDIR=lib", "-DMICROMACRO_PYTHON_DIRECTORY=lib"], check=True)
    # A compiler that reads deal.II's headers takes up to 1.5 GB.
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    jobs = max(1, min(os.cpu_count() or 1, memory // 2**31))
    subprocess.run(["cmake", "--build", directory, "--parallel", str(jobs)], check=True)
    subprocess.run(["cmake", "--install", directory, "--prefix", directory / "installed",
                    "--strip"], check=True)
    lib = directory / "installed" / "lib"
    if not list(lib.glob("micromacro/_core.*.so")):
        raise SystemExit("micromacro's module needs the packages python3-dev and pybind11-dev")
    library = lib / f"libmicromacro.so.{VERSION.rpartition('.')[0]}"
    return {f"micromacro/{path.name}": path.read_bytes()
            for path in [*(lib / "micromacro").iterdir(), library] if path.is_file()}


def record_line(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(contents)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    with tempfile.TemporaryDirectory() as directory:
        files = built_files(Path(directory))
    info = f"{NAME}.dist-info"
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(record_line(*file) for file in files.items())
                               + f"{info}/RECORD,,\n").encode()
    name = f"{NAME}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory) / name, "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, contents in files.items():
            wheel.writestr(path, contents)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with tarfile.open(Path(sdist_directory) / f"{NAME}.tar.gz", "w:gz") as archive, \
            tempfile.NamedTemporaryFile("w") as metadata:
        for part in ("CMakeLists.txt", "README.md", "pyproject.toml", "doc", "include",
                     "parameters", "source"):
            archive.add(ROOT / part, f"{NAME}/{part}")
        print(METADATA, file=metadata, flush=True)
        archive.add(metadata.name, f"{NAME}/PKG-INFO")
    return f"{NAME}.tar.gz"
