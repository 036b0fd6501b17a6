import os
import tempfile

import pytest

from forks import ForkServer
from program import BUILD, EXECUTABLE, Program


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true",
                     help="run the first case of each test that is not marked slow")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        first_cases = {}
        for item in items:
            first_cases.setdefault(item.nodeid.partition("[")[0], item)
        items[:] = [item for item in first_cases.values() if not item.get_closest_marker("slow")]


@pytest.fixture(scope="session", autouse=True)
def own_mpi_directory():
    """Two mpiruns at once can delete each other's temporary directory."""
    with tempfile.TemporaryDirectory() as directory:
        os.environ["OMPI_MCA_orte_tmpdir_base"] = directory
        yield


@pytest.fixture(scope="session")
def fork_server(own_mpi_directory):
    server = ForkServer(EXECUTABLE, BUILD / "tests" / "libfork_server.so")
    yield server
    server.close()


@pytest.fixture
def program(tmp_path, fork_server):
    return Program(tmp_path, fork_server)
