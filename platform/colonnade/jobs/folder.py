"""Opening the folder of a composed job."""

from collections.abc import Collection
from contextlib import AbstractContextManager

from colonnade.config.composition import Composition
from colonnade.config.loading import Config
from colonnade.config.resuming import recipe_of, stored_code
from colonnade.config.trust import is_colonnades
from colonnade.tracking import Job, open_job


def open_folder(
    job: Composition, config: Config, may_change: Collection[str], methods: dict[str, Config] | None = None
) -> AbstractContextManager[Job]:
    """Opens the job with `open_job`, and stores all that a resume needs.

    Args:
        config: the job's config as it is recorded, with its fingerprints.
        may_change: the keys that a resume may change.
        methods: the settings of an evaluation's methods.
    """
    recipe = recipe_of(job, methods or {})
    return open_job(
        job.command,
        config,
        name=job.name,
        may_change=may_change,
        recipe=recipe,
        began=None if job.stored is None else job.stored.config,
        trust=not all(map(is_colonnades, stored_code(config, recipe))),
    )
