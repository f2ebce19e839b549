"""Which registered model gets a sweep's policy, and whether the alias moves to it.

Scores can be compared only on the same validation data. So a model belongs to the data of the first sweep that was
registered under its name, and a sweep on other data gets the model `NAME-DIGEST`.
"""

from dataclasses import dataclass
from typing import Any

_DATA, _UNSOLVED, _MEAN = "validation_data", "validation_unsolved", "validation_mean"


@dataclass(frozen=True)
class ValidationScore:
    """How well a sweep's best trial validated. It is stored in the tags of the run and of the model version.

    Attributes:
        data: a digest of the validation instances and of the metric.
        unsolved: the mean number of validation runs that met a limit, over the seeds.
        mean: the metric itself, such as the iterations. Ratios would not do: two sweeps may have different baselines.
    """

    data: str
    unsolved: float
    mean: float

    def tags(self) -> dict[str, str]:
        return {_DATA: self.data, _UNSOLVED: str(self.unsolved), _MEAN: str(self.mean)}

    @classmethod
    def from_tags(cls, tags: dict[str, str]) -> "ValidationScore | None":
        """Returns None for the runs and versions of earlier releases, which stored no score."""
        return cls(tags[_DATA], float(tags[_UNSOLVED]), float(tags[_MEAN])) if _DATA in tags else None

    def own_model(self, name: str) -> str:
        """Returns the model for this validation data, where `name` belongs to other data."""
        return f"{name[:240]}-{self.data}"

    def beats(self, other: "ValidationScore") -> bool:
        return self.data == other.data and (self.unsolved, self.mean) < (other.unsolved, other.mean)


def register_version(client: Any, run_id: str, artifact: str, model: str, alias: str) -> None:
    """Makes a run's logged folder a version of the model, and moves the alias if the run scored better.

    A resumed sweep keeps an alias that it holds, since its best trial can only improve. A second call changes nothing.
    """
    run = client.get_run(run_id)
    score, source = ValidationScore.from_tags(run.data.tags), f"{run.info.artifact_uri}/{artifact}"
    holder = aliased_version(client, model, alias)
    if score and holder and holder.run_id != run_id and holder.tags.get(_DATA) != score.data:
        model = score.own_model(model)
        holder = aliased_version(client, model, alias)
    try:
        client.create_registered_model(model)
    except Exception as error:
        if getattr(error, "error_code", None) != "RESOURCE_ALREADY_EXISTS":
            raise
    versions = client.search_model_versions(f"run_id = '{run_id}'")
    version = next((each for each in versions if (each.name, each.source) == (model, source)), None)
    version = version or client.create_model_version(model, source, run_id, tags=score and score.tags())
    held = holder and ValidationScore.from_tags(holder.tags)
    if held is None or holder.run_id == run_id or (score is not None and score.beats(held)):
        client.set_registered_model_alias(model, alias, version.version)


def aliased_version(client: Any, model: str, alias: str) -> Any:
    """Returns the model version that has the alias, or None."""
    try:
        number = client.get_registered_model(model).aliases.get(alias)
    except Exception as error:
        if getattr(error, "error_code", None) != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None
    return None if number is None else client.get_model_version(model, number)
