"""Starts runs of a program from a copy that has loaded its libraries; see fork_server.cc."""

import os
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Optional, Sequence


def environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


class ForkServer:
    def __init__(self, executable: Path, library: Path):
        self.lock = threading.Lock()
        self.executable = str(executable)
        self.environment = environment()
        self.process = subprocess.Popen([executable], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env={**os.environ, "LD_PRELOAD": str(library)})

    def run(self, command: Sequence[str],
            directory: Path) -> Optional["subprocess.CompletedProcess[str]"]:
        """Gives None for another program or environment, or if another thread uses the server."""
        if (command[0] != self.executable or environment() != self.environment
                or not self.lock.acquire(blocking=False)):
            return None
        assert self.process.stdin and self.process.stdout
        with tempfile.NamedTemporaryFile() as output, tempfile.NamedTemporaryFile() as errors:
            words = [str(directory), output.name, errors.name, *command]
            self.process.stdin.write(os.fsencode("\0".join([str(len(words)), *words, ""])))
            self.process.stdin.flush()
            status = os.waitstatus_to_exitcode(int(self.process.stdout.readline()))
            texts = [Path(file.name).read_text("utf-8", "replace") for file in (output, errors)]
        self.lock.release()
        return subprocess.CompletedProcess(command, status, *texts)

    def close(self) -> None:
        self.process.communicate()
