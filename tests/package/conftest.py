import os

import pytest
from installing import Environment


@pytest.fixture(scope="session")
def new_environment(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    # Under xdist, the folder above is the one that the workers of this run share.
    compiled = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "compiled"
    compiled.mkdir(exist_ok=True)
    return lambda folder: Environment(folder, compiled)
