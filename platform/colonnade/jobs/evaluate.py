"""The work of `colonnade evaluate`."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain

import yaml

from colonnade.cg.parts import Selector
from colonnade.cluster.connection import ClusterSettings, connect
from colonnade.config.building import with_local_policy
from colonnade.config.composition import Composition
from colonnade.config.fairness import fairness_warnings, policies_of, record_key, recorded
from colonnade.config.instances import config_beside, fingerprint, load_instances, own_classes, require_accepted
from colonnade.config.loading import Config
from colonnade.config.methods import baseline, method_configs, to_store
from colonnade.config.overlap import checked_instances
from colonnade.config.problems import require_settable
from colonnade.config.seeds import for_each_seed
from colonnade.config.splits import names_in
from colonnade.config.unused import without_unused_sets
from colonnade.errors import InputError, notice, require
from colonnade.evaluation.report import Summary, log_summary, show_summary, write_report
from colonnade.evaluation.run import evaluate
from colonnade.jobs.finished import Finished
from colonnade.jobs.folder import open_folder
from colonnade.output import write_atomically
from colonnade.policies.folder import Policy
from colonnade.policies.kinds import LEARNED_GROUPS
from colonnade.problems.in_memory import InMemory
from colonnade.settings import Count, Natural, validate
from colonnade.terminal import say
from colonnade.tracking import Job, commit
from colonnade.tracking.registry import policy_digest

_MAY_CHANGE = ("baseline", "phases", "hang_limit", *(f"{group}.policy" for group in LEARNED_GROUPS))


@dataclass(frozen=True)
class Evaluated(Finished):
    summary: Summary


def run(
    job: Composition,
    problems: Sequence[InMemory] = (),
    selectors: Mapping[str, Selector] | None = None,
    origin: str = "given in Python",
    enough: Callable[[int], bool] | None = None,
    shown: bool = True,
) -> Evaluated:
    """Solves every instance with every method, and writes the report.

    Args:
        origin: what the report says of the problems, after their number.
        enough: ends the work early; see `evaluation.run.evaluate`.
        shown: whether the summary is printed too.
    """
    config = config_beside(job, problems)
    _check(job, config)
    named = method_configs(job, selectors or {})
    configs = [each.with_policies(partial(_policy_here, job, each.name)) for each in named]
    reference = baseline(config, configs)
    seeded = {each.name: for_each_seed(each) for each in configs}
    built = {name: [each.build(config["hang_limit"]) for each in own] for name, own in seeded.items()}
    methods = [method for own in built.values() for method in own]
    require(len({each.name for each in methods}) == len(methods), "a method is named like one of another's seeds")
    for each in configs:
        for problem in problems:
            require_settable(problem, each.settings, each.keys, built[each.name][0].problem_type)
    problem_type = methods[0].problem_type
    instances = load_instances(config, problem_type, problems)
    kind = problems[0].kind if problem_type is None else problem_type.name
    require_accepted(methods, instances, kind)

    policies = {
        name: [policies_of(each, method, kind) for each, method in zip(own, built[name], strict=True)]
        for name, own in seeded.items()
    }
    trained = [
        (method, policy)
        for each in configs
        for method, by_group in zip(built[each.name], policies[each.name], strict=True)
        for group in by_group.keys() - {each.untrained_group}
        for policy in by_group[group]
    ]
    instances, overlaps = checked_instances(config, instances, trained)

    # A resume must meet the same instances, policies and selector objects.
    seeds = {name: [each.one_of[1] for each in own if each.one_of] for name, own in seeded.items()}
    settings = {each.name: recorded(each, seeds[each.name], policies[each.name]) for each in configs}
    prints = {"data": fingerprint(instances), "methods": {name: _fingerprint(own) for name, own in settings.items()}}
    own_code = own_classes(problems)
    own_code += [name for own in policies.values() for each in chain(*own[0].values()) for name in each.imports]
    on_ray = partial(connect, config | {"methods": settings}, own_code=own_code)

    record = without_unused_sets(config) | {"fingerprint": prints}
    with open_folder(job, record, _MAY_CHANGE, {each.name: to_store(each) for each in named}) as opened:
        write_atomically(opened.folder / "methods.yaml", yaml.safe_dump(settings, sort_keys=False))
        results = evaluate(opened, methods, instances, config["workers"], on_ray, enough)
        data = names_in(config["data"]) + (
            [f"{len(results.runs) if enough else len(problems)} {origin}"] if problems else []
        )
        summary = Summary(results, reference, [*overlaps, *fairness_warnings(configs, policies)])
        _report(opened, summary, {"Data": ", ".join(data), "Seed": config["seed"]}, settings)
        if shown:
            show_summary(summary, config["phases"])
            say(f"Report:  {opened.output.place('report.html')}\nResults: {opened.output.place('results.csv')}")
            say("MLflow:  colonnade ui")
    return Evaluated(opened.folder, results.rows(), summary)


def _check(job: Composition, config: Config) -> None:
    validate("workers", config["workers"], Natural)
    validate("phases", config["phases"], bool)
    validate("count", config["count"], Count | None)
    if ClusterSettings.of(config).address is not None and config["workers"] == 0:
        notice("cluster.address has no effect with workers=0, which works in this process")
    if job.sets("split") and not config["datasets"].keys() & names_in(config["data"]):
        notice("split has no effect, since data names no generated set")


def _policy_here(job: Composition, method: str, group: str, node: Config) -> Config:
    """Returns a part's node with a folder for a policy from the registry.

    A policy is known by its digest. So on a resume, the job's `GROUP.policy` stands in for a policy with that digest.
    """
    if job.stored is not None and (given := job.config[group].get("policy")):
        began = job.stored.config["fingerprint"]["methods"][method].get(record_key(group), {})
        with suppress(InputError):
            if policy_digest(Policy.read(given)) == began.get("digest"):
                return node | {"policy": given}
    return with_local_policy(node)


def _fingerprint(settings: Config) -> Config:
    """Returns what identifies a method's policies and its selector object."""
    found = {key: settings[key] for key in ("seeds", *map(record_key, LEARNED_GROUPS)) if key in settings}
    return found | ({"selector": settings["selector"]} if settings["selector"].get("object") else {})


def _report(job: Job, summary: Summary, facts: Config, settings: dict[str, Config]) -> None:
    facts = facts | {"Commit": re.sub(r"(?<=^\w{10})\w{30}", "", commit() or "unknown")}
    files = write_report(job.folder, summary, facts, settings)
    for path in (job.folder / "results.csv", job.folder / "methods.yaml", *files):
        job.artifact(path)
    log_summary(job, summary, settings)
