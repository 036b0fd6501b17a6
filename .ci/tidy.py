"""tidy.py BUILD FILE...: clang-tidy, whose time goes to the headers, on several files at once."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BATCH_SIZE = 14


def private_names(file: str) -> set[str]:
    """Roughly those of its unnamed namespaces, which must differ within a batch."""
    blocks = re.findall(r"^namespace \{(.*?)^\} // namespace$", Path(file).read_text(), re.S | re.M)
    names = set()
    for line in re.findall(r"^(?!template|public|private)[A-Za-z].*", "".join(blocks), re.M):
        found = (re.match(r"(?:class|struct|enum class|enum|using|namespace) (\w+)", line)
                 or re.search(r"(\w+)(?:\[\])? ?[(={;]", re.sub(r"<.*>(?= ?[&*]?\w)", "", line)))
        names |= {found[1]} if found else set()
    return names


def batches_of(files: list[str]) -> list[list[str]]:
    batches: list[tuple[list[str], set[str]]] = []
    for file in files:
        names = private_names(file)
        fitting = [one for one in batches if len(one[0]) < BATCH_SIZE and not one[1] & names]
        if not fitting:
            batches.append(([], set()))
        members, taken = (fitting or batches[-1:])[0]
        members.append(file)
        taken |= names
    return [members for members, _ in batches]


def main() -> None:
    directory = Path(sys.argv[1]).resolve() / "tidy"
    directory.mkdir(exist_ok=True)
    # A file that is compiled once for each instruction set is checked once.
    entries = {entry["file"]: entry
               for entry in json.loads((directory.parent / "compile_commands.json").read_text())}
    files = [os.path.abspath(file) for file in sys.argv[2:]]
    shared = [file for file in files
              if "/micromacro.dir/" in entries.get(file, {}).get("command", "")]
    jobs = {}
    for k, members in enumerate(batches_of(shared)):
        batch = directory / f"batch-{k}.cc"
        batch.write_text("".join(f'#include "{file}" // NOLINT\n' for file in members))
        first = entries[members[0]]
        command = first["command"].replace(members[0], str(batch)).replace("-Werror", "")
        entries[str(batch)] = {**first, "file": str(batch), "command": command}
        jobs[str(batch)] = members
    jobs.update({file: [] for file in files if file not in shared})
    (directory / "compile_commands.json").write_text(json.dumps(list(entries.values())))

    def findings(file: str) -> str:
        process = subprocess.run(["clang-tidy", "--quiet", "--config-file=.clang-tidy", "-p",
                                  directory, file], capture_output=True, text=True)
        if process.returncode == 0:
            return ""
        # Files of a batch may merely clash, so each is then judged alone.
        if jobs.get(file):
            return "".join(map(findings, jobs[file]))
        return f"{file}:\n{process.stdout}{process.stderr}"

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sys.exit("".join(pool.map(findings, jobs)) or 0)


if __name__ == "__main__":
    main()
