import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell makes its background jobs ignore Ctrl-C, and the commands that tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
gc.set_threshold(50_000)  # as in the command, and for the same reason


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: an end-to-end check that `make test` leaves to `make test-slow`")


def pytest_collection_modifyitems(items):
    """Files with Ray tests go first. They are the longest, and would otherwise leave one process idle at the end."""
    slow = {item.path for item in items if item.get_closest_marker("ray")}
    items.sort(key=lambda item: item.path not in slow)


def pytest_make_parametrize_id(val, argname):
    """gzip and zip put the time into their bytes, and both test processes must arrive at the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def data():
    """The folder of public instances. Tests that ask for it are skipped without one."""
    folder = os.environ.get("COLONNADE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("COLONNADE_DATA does not name the folder of public instances")
    return Path(folder).resolve()
