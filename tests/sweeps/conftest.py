from tests.evaluation.conftest import client, deliver, no_plots, pretend_ray, runs, store, workplace

__all__ = ["client", "deliver", "no_plots", "pretend_ray", "runs", "store", "workplace"]
