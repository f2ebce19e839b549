from tests.evaluation.conftest import client, deliver, runs, store, workplace  # noqa: F401
