"""`colonnade solve`: one instance, without Ray or MLflow."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

from colonnade.cg.abilities import offers
from colonnade.cg.outcome import Interrupted, Outcome
from colonnade.cg.problem import HasPicture, HasPlans
from colonnade.commands import solve_files
from colonnade.config.composition import Composition, compose
from colonnade.config.problems import load_problem, read_with_keys
from colonnade.errors import ConfigError, notice, require
from colonnade.jobs.solve import Solving
from colonnade.source import Source, user_path

_OVERRIDE = re.compile(r"[+~]{0,2}[\w.@/-]+=|~[a-z_.]+$")
_KEYS = """\
keys:
  problem=NAME         csp, gcp, vrptw, sscflp, spp, scp, crew, mip; detected where the file is unambiguous
  preset=fast          fast: the quickest measured settings; tuned: the quickest with no learned part;
                       paper: the papers' settings
  integer=auto         restricted, dive, exact, branch or none; auto is exact where columns are listed,
                       else dives and then branch, which is branch-and-price
  time_limit=SECONDS   for the LP and the integer finish together; without it, the LP runs to its
                       optimum and the finish gets integer.default_seconds
  selector=NAME        greedy_s, greedy_m, diverse_m, all, milp_m, ...; trained: compact, ppo, ...
  selector.policy=DIR  a policy folder, or models:/NAME@ALIAS; by default the shipped one
  pricer=native        or cpsat
  stabilizer=NAME      none, smoothing, boxstep, family
  elimination=NAME     none, age, cge
  encoding=NAME        the text encoding of FILE, if it is not UTF-8, UTF-16 or Windows-1252
  seed=0
--cfg job lists every key, the problem's own included.

examples:
  colonnade solve orders.txt
  colonnade solve orders.csv problem.capacity=5600 --plan plan.csv --plan plan.png
  colonnade solve R101.txt problem.customers=50 time_limit=60 --json

exit code: 0 for any result, infeasible included; 1 if there is no plan for --plan to write;
2 for bad input or configuration; 130 after Ctrl-C or SIGTERM, which still give the best result so far."""


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    file, overrides = _split(options.arguments)
    require(file is not None or options.cfg, "name an instance: colonnade solve FILE [key=value ...]")
    _skip_blas_probe()
    source = None if file is None else read_with_keys(file, overrides)
    if source is None or options.cfg:
        print(_composition(source, overrides, options.config_dir).shown(), end="")
        return 0

    solve_files.check_targets(options.plan, options.trace, options.dec, Path(source.path), options.overwrite)
    interrupted = False
    with redirect_stdout(sys.stderr):  # whatever a user's problem or selector prints must not spoil --json
        solving = Solving.prepare(source, overrides, options.config_dir)
        _check_plans(options.plan, solving)
        if options.dec:
            solve_files.write(options.dec, solve_files.dec_text(solving.problem, options.dec), options.overwrite)
        try:
            outcome = _solve(solving)
        except Interrupted as interruption:
            notice("interrupted: this is the best that was found so far")
            outcome, interrupted = interruption.outcome, True
    report = solve_files.as_json(solving.solution(outcome).as_dict())
    try:  # neither a closed pipe nor a full disk may cost the other output
        if options.json:
            print(report, flush=True)
        else:
            from colonnade.commands.solve_display import show_outcome

            show_outcome(solving, outcome, interrupted)
    finally:
        _write_files(options, solving, outcome, report)
    return 130 if interrupted else 1 if options.plan and outcome.solution is None else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade solve",
        usage="%(prog)s FILE [options] [key=value ...]",
        description="Solves one instance by column generation, then finds and checks an integer solution.",
        epilog=_KEYS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("arguments", nargs="*", metavar="FILE", help="the instance, plain or gzipped, or a GTFS zip or folder")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    plan_help = f"write the plan as {', '.join(solve_files.PLAN_FORMATS)}; may be repeated"
    add("--plan", action="append", default=[], type=user_path, metavar="PATH", help=plan_help)
    add("--trace", type=user_path, metavar="PATH", help="write each round's bounds and times as .csv")
    add("--dec", type=user_path, metavar="PATH", help="write the blocks of a model as a .dec file")
    add("--overwrite", action="store_true", help="let --plan, --trace and --dec replace existing files")
    add("--config-dir", metavar="FOLDER", help="add your own config groups")
    add("--cfg", choices=["job"], metavar="job", help="print the settings and stop; FILE may be left out")
    return parser


def _skip_blas_probe() -> None:
    """Keeps numba from importing scipy.linalg, which is slow and only tells it whether np.convolve can use BLAS."""
    modules: Any = sys.modules
    if "scipy.linalg" not in modules:
        modules["scipy.linalg"] = None  # which makes its import fail
        try:
            import_module("numba.np.arraymath")
        finally:
            del modules["scipy.linalg"]


def _composition(source: Source | None, keys: Sequence[str], config_dir: str | None) -> Composition:
    if source is None:
        return compose("solve", keys, config_dir)
    return load_problem("solve", source, keys, config_dir)[0]


def _split(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """Returns the file and the keys, in whatever order they came. A file's name may itself hold "="."""
    files = [word for word in arguments if not _OVERRIDE.match(word)]
    files = files or [word for word in arguments if os.path.exists(word)]  # noqa: PTH110 (Path.exists can raise)
    if len(files) > 1:
        raise ConfigError(
            f"solve takes one file and then key=value pairs, but got both {files[0]} and {files[1]}. "
            "colonnade evaluate solves many"
        )
    return files[0] if files else None, [word for word in arguments if word not in files]


def _check_plans(paths: Sequence[Path], solving: Solving) -> None:
    method, problem = solving.method, solving.problem
    for path in paths:
        require(offers(problem, HasPlans), f"--plan {path}: the problem {problem.name} has no plans")
        require(method.integer is not None, f"--plan {path}: integer=none gives no plan")
        if path.suffix.lower() in solve_files.PICTURES:
            require(offers(problem, HasPicture), f"--plan {path}: the problem {problem.name} draws no picture")


def _solve(solving: Solving) -> Outcome:
    if sys.stderr.isatty():
        from colonnade.commands.solve_display import solve_with_progress

        return solve_with_progress(solving)
    return solving.run()


def _write_files(options: argparse.Namespace, solving: Solving, outcome: Outcome, report: str) -> None:
    problem = solving.problem
    if options.trace:
        solve_files.write(options.trace, solve_files.trace_csv(outcome.result.trace), options.overwrite)
    for path in options.plan:
        ending = path.suffix.lower()
        if outcome.solution is None:
            notice(f"there is no plan, so {path} was not written")
        elif ending == ".json":
            solve_files.write(path, report + "\n", options.overwrite)
        elif ending == ".csv":
            solve_files.write(path, solve_files.plan_csv(outcome.solution.plan), options.overwrite)
        elif offers(problem, HasPicture):
            from colonnade.commands.solve_display import integer_summary

            title = f"{solving.name}: {integer_summary(outcome)}"
            solve_files.write(
                path, solve_files.picture(problem, outcome.solution.plan, title, ending), options.overwrite
            )
