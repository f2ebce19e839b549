"""Running a job as an ordinary Hydra app."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

import hydra
from hydra._internal.utils import get_args_parser
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import DictConfig

from colonnade.cluster.hooks import environment
from colonnade.config.compose import CONFIG_FOLDER, Loader, config_errors, new_loader, require_values, resolved
from colonnade.config.composition import Composition
from colonnade.config.overrides import key_of, quote_paths
from colonnade.config.problems import with_problem_of_data
from colonnade.errors import ColonnadeError
from colonnade.storage import below


def run_app(command: str, arguments: Sequence[str]) -> None:
    """Composes conf/COMMAND.yaml, and hands it to `run` in the job's module."""
    require_values(arguments)
    # Hydra takes its keys only in one unbroken run.
    words = sorted(quote_paths(arguments), key=lambda word: "=" in word and not word.startswith("-"))
    refusals: list[ColonnadeError] = []

    @hydra.main(config_path=str(CONFIG_FOLDER), config_name=command, version_base="1.3")
    def app(composed: DictConfig) -> None:
        try:
            job = _composition(composed, options.overrides)
            job.tell()
            import_module(f"colonnade.jobs.{command}").run(job)
        except ColonnadeError as error:
            refusals.append(error)  # raised through Hydra, it would come with a line of Hydra's own

    original, sys.argv = sys.argv, [f"colonnade {command}", *words]
    try:
        options = get_args_parser().parse_args(words)
        if not (options.config_name or options.config_path or options.multirun):
            sys.argv += [key for key in with_problem_of_data(options.overrides) if key not in options.overrides]
            options = get_args_parser().parse_args(sys.argv[1:])
        if options.cfg == "job" and not (options.package or options.multirun or options.config_path):
            print(Composition.of(options.config_name or command, options.overrides, options.config_dir).shown(), end="")
            return
        single = [key for key in options.overrides if not options.multirun or "," not in key]
        # With this variable Hydra raises its errors, where it would exit with 1.
        with config_errors(command, single, new_loader(options.config_dir)), environment({"HYDRA_FULL_ERROR": "1"}):
            app()
    finally:
        sys.argv = original
    if refusals:
        raise ColonnadeError("\n".join(dict.fromkeys(map(str, refusals))))


def _composition(composed: DictConfig, typed: Sequence[str]) -> Composition:
    app = HydraConfig.get()
    keys = [*app.overrides.task, *(key for key in app.overrides.hydra if key_of(key) == "hydra.searchpath")]
    loader: Loader = GlobalHydra.instance().config_loader()  # type: ignore[assignment]
    whole: DictConfig = app._get_parent()  # type: ignore[attr-defined]  # `composed` lacks Hydra's own node
    job = Composition.checked(str(app.job.config_name), keys, loader, whole)
    job = replace(job, config=resolved(composed))
    if app.mode != RunMode.MULTIRUN:
        return job
    params = [f"{key}={values}" for key, values in (app.sweeper.get("params") or {}).items()]
    parsed = OverridesParser.create().parse_overrides([*typed, *params])
    varied = {each.key_or_group for each in parsed if each.is_sweep_override()}
    name = " ".join(key.lstrip("+") for key in keys if key_of(key) in varied)
    out = job.config["out"] and below(job.config["out"], str(app.job.num))
    return replace(job, config=job.config | {"out": out}, name=name or None)
