import os
from pathlib import Path

import pytest
from hypothesis import settings

from sccanet.kernels.parallel import serial_blas

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")
# Commands that the tests start run this checkout's code.
os.environ["PYTHONPATH"] = str(Path(__file__).parents[1] / "workflow")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    with serial_blas():
        yield
