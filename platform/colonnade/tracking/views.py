"""Links to MLflow's tables of runs.

MLflow folds a job's trials or methods into one row, and hides parameters and metrics until they are asked for.
A saved view, which is a tag of the experiment, opens the table with the right rows and columns instead.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_MOST_EXPERIMENTS = 10
_MOST_JOBS = 3
_MOST_RUNS = 300
_MOST_PARAMETERS = 6
_PARENT = "mlflow.parentRunId"
_METRICS = ("rank", "score", "score_std", "solved", "iterations", "seconds", "proven", "nodes", "proof_seconds")


def links(client: Any) -> Iterator[tuple[str, str]]:
    """Yields a label and a relative address for each experiment, and for its newest jobs that have child runs."""
    for experiment in client.search_experiments(max_results=_MOST_EXPERIMENTS):
        name, number = experiment.name, experiment.experiment_id
        if number == "0":
            continue
        page = f"#/experiments/{number}/runs?workflowType=machine_learning"
        for parent, children in list(_children(client, number).items())[:_MOST_JOBS]:
            key = f"colonnade-{parent}"
            with suppress(Exception):  # a store that is read-only cannot save a view
                client.set_experiment_tag(number, f"mlflow.sharedViewState.{key}", json.dumps(_view(parent, children)))
                job = client.get_run(parent).info.run_name
                yield f"{name} '{job}', side by side", f"{page}&viewStateShareKey={key}"
        yield f"{name}, every job", page


def _children(client: Any, experiment: str) -> dict[str, list[Any]]:
    """Returns the data of the experiment's child runs by their parent's id, newest first."""
    children = defaultdict(list)
    for run in client.search_runs([experiment], f"tags.`{_PARENT}` != ''", max_results=_MOST_RUNS):
        children[run.data.tags[_PARENT]].append(run.data)
    return children


def _view(parent: str, children: list[Any]) -> dict[str, Any]:
    """Returns a view of the children, best first, with their main metrics and the parameters in which they differ."""
    keys = sorted({key for run in children for key in run.params})
    differing = [key for key in keys if len({run.params.get(key) for run in children}) > 1 or len(children) == 1]
    logged = {key for run in children for key in run.metrics}
    is_sweep = "solved" not in logged
    # A job logs `rank` at its end. Until then, and for the jobs of earlier releases, the main metric gives the order.
    order = "rank" if "rank" in logged else "score" if is_sweep else "iterations"
    metrics = [key for key in _METRICS if key in logged or key == order]
    columns = [f"metrics.`{key}`" for key in metrics] + [f"params.`{key}`" for key in differing[:_MOST_PARAMETERS]]
    return {
        "searchFilter": f"tags.`{_PARENT}` = '{parent}'",
        "orderByKey": f"metrics.`{order}`",
        "orderByAsc": True,
        "selectedColumns": columns + (["tags.`outcome`"] if is_sweep else []),
    }
