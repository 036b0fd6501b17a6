"""tidy.py BUILD: runs clang-tidy on every unit that the build compiles."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    # A file that is compiled once for each instruction set is checked once.
    entries = {entry["file"]: entry
               for entry in json.loads((build / "compile_commands.json").read_text())}
    (build / "tidy").mkdir(exist_ok=True)
    (build / "tidy" / "compile_commands.json").write_text(json.dumps(list(entries.values())))

    def findings(file: str) -> str:
        # A unit of the library includes the .cc files of one folder.
        checks = ["--checks=-bugprone-suspicious-include"] if "/Unity/" in file else []
        process = subprocess.run(["clang-tidy", "--quiet", "--config-file=.clang-tidy", *checks,
                                  "-p", build / "tidy", file], capture_output=True, text=True)
        return f"{file}:\n{process.stdout}{process.stderr}" if process.returncode != 0 else ""

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sys.exit("".join(pool.map(findings, entries)) or 0)


if __name__ == "__main__":
    main()
