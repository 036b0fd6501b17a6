import os
import tempfile

import pytest

from program import Program


@pytest.fixture(scope="session", autouse=True)
def own_mpi_directory():
    """Two mpiruns at once can delete each other's temporary directory."""
    with tempfile.TemporaryDirectory() as directory:
        os.environ["OMPI_MCA_orte_tmpdir_base"] = directory
        yield


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)
