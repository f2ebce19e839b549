"""The commands that run a job: `train`, `evaluate`, `sweep`, `study`, `reproduce` and `generate`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from colonnade.config.composition import Composition
from colonnade.config.keys import combinations, typed_text
from colonnade.config.resuming import job_of
from colonnade.errors import ColonnadeError, require
from colonnade.storage import below


def run_app(command: str, arguments: Sequence[str]) -> None:
    """Composes conf/COMMAND.yaml, and hands it to `run` in the job's module."""
    options = _parser(command).parse_intermixed_args(arguments)
    if command == "reproduce":
        options.keys = paper_keys(options.keys, options.small)
    if options.multirun:
        jobs = _multirun(command, options.keys, options.config_dir)
    else:
        jobs = [job_of(command, options.keys, options.config_dir)]
    refusals = []
    for job in jobs:
        try:
            if options.cfg:
                print(job.shown(), end="")
            else:
                job.tell()
                import_module(f"colonnade.jobs.{command}").run(job)
        except ColonnadeError as error:
            refusals.append(str(error))
    if refusals:
        raise ColonnadeError("\n".join(dict.fromkeys(refusals)))


def paper_keys(arguments: Sequence[str], small: bool) -> list[str]:
    """Returns the arguments of `reproduce` as keys. The one without = is the paper."""
    papers = [each for each in arguments if "=" not in each]
    require(len(papers) < 2, f"name one paper, not {' and '.join(papers)}")
    return [f"paper={each}" if each in papers else each for each in arguments] + ["small=true"] * small


def _parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"colonnade {command}",
        usage="%(prog)s [options] [key=value ...]",
        description=(Path(__file__).with_name("help") / f"{command}.txt").read_text(encoding="utf-8"),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("keys", nargs="*", help=argparse.SUPPRESS)
    add("--config-dir", metavar="FOLDER", help="add your own config groups")
    if command == "reproduce":
        parser.usage = "%(prog)s PAPER [options] [key=value ...]"
        add("--small", action="store_true", help="a run of at most three minutes, which proves nothing")
    add("--cfg", choices=["job"], metavar="job", help="print every key with its value, and stop")
    add("--multirun", "-m", action="store_true", help="run one job for each combination of comma-separated values")
    return parser


def _multirun(command: str, keys: Sequence[str], config_dir: str | None) -> list[Composition]:
    """The jobs, each in a numbered folder below `out`, and named by the keys that differ."""
    jobs = []
    for number, (own, varied) in enumerate(combinations(keys)):
        if out := typed_text(own, "out") or job_of(command, own, config_dir).config["out"]:
            own.append(f"out={below(out, str(number))}")
        jobs.append(replace(job_of(command, own, config_dir), name=" ".join(key.lstrip("+") for key in varied) or None))
    return jobs
