"""Keeps an evaluation from testing a policy on the instances that it was trained or validated on."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from colonnade.cg.problem import ProblemType
from colonnade.config.datasets import load_sources, stream_of
from colonnade.config.identity import identity
from colonnade.config.loading import Config
from colonnade.config.splits import file_digest, names_in, source_identity
from colonnade.errors import ColonnadeError, ConfigError, notice, require, require_choice
from colonnade.evaluation.worker import Instance, NamedMethod
from colonnade.policies.folder import Policy
from colonnade.policies.seen import Seen
from colonnade.problems.in_memory import build
from colonnade.selectors.learned import SHIPPED
from colonnade.source import Source


def checked_instances(
    config: Config, instances: list[Instance], trained: Sequence[tuple[NamedMethod, Policy]]
) -> tuple[list[Instance], list[str]]:
    """Applies the key `overlap`. Returns the instances to evaluate, and the warnings for the report.

    Args:
        config: the evaluation's config.
        instances: those of its data.
        trained: each trained policy, with the method that runs it.

    Raises:
        ConfigError: a policy has seen one of the instances and `overlap` is refuse, or `drop` leaves none.
    """
    choice = config.get("overlap", "refuse")
    require_choice("overlap", choice, ("refuse", "drop", "allow"))
    overlaps = _overlaps(instances, trained)
    if choice == "drop" and (dropped := set().union(*overlaps.values())):
        require(len(dropped) < len(instances), "overlap=drop leaves no instance: a policy has seen each of them")
        warning = f"{len(dropped)} of {len(instances)} instances are left out, since a policy has seen them."
        notice(warning)
        return [each for each in instances if each.name not in dropped], [warning]
    warnings = []
    for method, names in overlaps.items():
        fact = f"{method} was trained or validated on {len(names)} of these instances"
        if choice == "refuse" and not config["resume"]:  # an earlier release may have begun the job
            raise ConfigError(
                f"{fact}, such as {min(names)}, so they cannot test it. Use other instances (split=test of a generated "
                "set), or add overlap=drop to leave them out, or overlap=allow to run them all the same"
            )
        warnings.append(f"{fact}, so this is NO TEST of it.")
    return instances, warnings


def _overlaps(instances: list[Instance], trained: Sequence[tuple[NamedMethod, Policy]]) -> dict[str, set[str]]:
    """Returns the names of the instances that each method has seen, for the methods that have seen any."""
    found: dict[str, set[str]] = {}
    identities: dict[str, Mapping[str, str]] = {}
    for method, policy in trained:
        seen = _seen_by(policy, method.problem_type)
        names = {each.name for each in instances if _is_known_file(each, seen)}
        if seen.instances:
            if (settings := repr(method.problem_type)) not in identities:
                identities[settings] = dict(_identities(instances, method.problem_type))
            names |= {name for name, own in identities[settings].items() if own in seen.instances}
        if names:
            found.setdefault(method.one_of[0] if method.one_of else method.name, set()).update(names)
    return found


def _identities(instances: list[Instance], problem_type: ProblemType | None) -> Iterator[tuple[str, str]]:
    for instance in instances:
        with suppress(Exception):  # the instance's runs will report the error
            yield instance.name, identity(build(instance.source, problem_type))


def _is_known_file(instance: Instance, seen: Seen) -> bool:
    """Checks the file's bytes, with either line end, and whether it is from a generated stream of the training."""
    source = instance.source if isinstance(instance.source, Source) else instance.source.content
    if not isinstance(source, Source):
        return False
    if (stream := stream_of(source)) and stream[0] in seen.sets and stream[1] != "test":
        return True
    if not seen.files:
        return False
    unix = source.data.replace(b"\r\n", b"\n")
    forms = source.data, unix, unix.replace(b"\n", b"\r\n")
    return any(file_digest(replace(source, data=form)) in seen.files for form in forms)


def _seen_by(policy: Policy, problem_type: ProblemType | None, visited: tuple[Path, ...] = ()) -> Seen:
    """Returns what the policy has seen.

    Release 0.1 recorded neither identities nor what a policy inherited. Both are recovered from the paths in the
    policy's config, as far as those files are still there.
    """
    seen, config = policy.seen, policy.training.get("config")
    if "instances" in policy.training or not isinstance(config, dict):
        return seen
    if seen.files and problem_type is not None:
        for name in {*names_in(config.get("data")), *names_in(config.get("validation", {}).get("data"))}:
            with suppress(ColonnadeError):
                unchanged = [each for each in load_sources(name, {}, problem_type) if file_digest(each) in seen.files]
                seen |= Seen(instances=frozenset(source_identity(each, problem_type) for each in unchanged))
    for name in filter(None, map(config.get("trainer", {}).get, ("start_from", "warm_start"))):
        folder = Path(name) if Path(name).exists() else SHIPPED / name
        if folder not in visited:
            with suppress(ColonnadeError):
                seen |= _seen_by(Policy.read(folder), problem_type, (*visited, folder))
    return seen
