"""`colonnade study`: does learning make the LP quicker on these instances?"""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from colonnade.cg import clock
from colonnade.config.building import problem_type_of
from colonnade.config.composition import Composition
from colonnade.config.instances import config_beside, fingerprint
from colonnade.config.problems import require_settable
from colonnade.config.seeds import checked_seeds
from colonnade.config.splits import names_in
from colonnade.config.study import Splits, split_for_study
from colonnade.config.unused import without_unused_sets
from colonnade.errors import require
from colonnade.evaluation.report.publish import study_page
from colonnade.evaluation.report.tables import ReportTable
from colonnade.evaluation.verdict import ROOM_BELOW, Comparison, Trained, Verdict
from colonnade.evaluation.worker import Instance
from colonnade.jobs.folder import open_folder
from colonnade.jobs.study.budget import Pace, probe
from colonnade.jobs.study.stages import Stages
from colonnade.jobs.tune import PRESET
from colonnade.output import write_atomically
from colonnade.policies.kinds import LEARNED_GROUPS
from colonnade.problems.in_memory import InMemory
from colonnade.settings import Count, Natural, Positive, validate
from colonnade.terminal import say
from colonnade.tracking import Job


def run(job: Composition, problems: Sequence[InMemory] = ()) -> dict[str, Any]:
    """Runs the stages that are not done, and returns the content of verdict.json."""
    started, config = clock.now(), config_beside(job, problems)
    _check(job, problems)
    splits = split_for_study(config, problems)
    every = [Instance(0, each.name, "", each) for each in splits.test + splits.for_choices]
    record = without_unused_sets(config) | {"fingerprint": {"data": fingerprint(every)}}
    # A study that cannot fit its minutes leaves no folder behind.
    pace = None if job.stored else probe(job, splits.for_choices)

    with open_folder(job, record, ("minutes",)) as opened:
        stages = Stages(job, opened, splits, started)
        try:
            pace = Pace(**stages.once("pace", lambda: asdict(pace or probe(job, splits.for_choices))))
            verdict, steps = _run_stages(stages, pace, splits, opened)
        finally:
            stages.save()
        data = ", ".join(names_in(config["data"]) + [f"{len(problems)} problems"] * bool(problems))
        content = _publish(opened, verdict, steps, data, stages.once("minutes", lambda: round(stages.spent / 60, 2)))
    say(f"\nThe study took {content['minutes']:.1f} minutes. Report: {opened.output.place('report.html')}")
    say(verdict.sentence)
    return content


def _check(job: Composition, problems: Sequence[InMemory]) -> None:
    config = job.config
    validate("minutes", config["minutes"], Positive)
    validate("time_limit", config["time_limit"], Positive | None)
    validate("workers", config["workers"], Natural)
    validate("count", config["count"], Count | None)
    require(len(checked_seeds(config["seeds"])) > 1, "seeds must list two or more, since one training can be lucky")
    is_whole_lp = not config["integer"] and not config["early_stop"] and config["iteration_limit"] is None
    require(
        is_whole_lp, "a study compares the time to the LP's optimum: leave out integer, early_stop and iteration_limit"
    )
    learned = [group for group in LEARNED_GROUPS if group != "branching" and "policy" in config[group]]
    require(not learned, f"the baseline of a study must learn nothing, and its {' and '.join(learned)} has a policy")
    for problem in problems:
        require_settable(problem, config, job.keys, problem_type_of(config))


def _run_stages(stages: Stages, pace: Pace, splits: Splits, opened: Job) -> tuple[Verdict, list[list[str]]]:
    """Returns the verdict, and a line of the report for each stage."""
    counts = f"{len(splits.training)} to train, {len(splits.validation)} to validate and {len(splits.test)} to test"
    steps = [["split", "The three splits of the generated sets." if splits.sets else f"Instances: {counts}."]]
    say(steps[0][1])

    tuning = stages.once("tuning", partial(stages.tune, pace))
    size = tuning["size"]
    steps.append(["tuning", f"On {tuning['instances']} instances: {tuning['outcome']}"])

    measured = stages.once("headroom", partial(stages.measure_headroom, pace))
    headroom, pace = _comparisons(measured["ratios"]), replace(pace, **measured["tuned"])
    decisions = [name for name, ratio in headroom.items() if ratio and ratio.leaves_room]
    oracles = ", and ".join(f"{ratio or 'n/a'} for the {name}" for name, ratio in headroom.items())
    room = f"A network is trained where that is below {ROOM_BELOW}, and its interval below 1."
    steps.append(
        ["headroom", f"On {measured['instances']} instances, an oracle needs {oracles}, over the tuned time. {room}"]
    )
    if not decisions:
        return Verdict(headroom, [], 0), steps

    for place, name in enumerate(decisions):
        done = stages.once(name, partial(stages.train, name, pace, size, len(decisions) - place))
        steps.append(
            [name, f"Each seed trained for {done['steps']:,} steps, and validated on {done['validated']} instances."]
        )
    tested = stages.once("test", partial(stages.test, decisions, pace, size))
    steps.append(["test", f"On {tested['instances']} instances that no other stage has seen. The tables follow."])
    trained = [Trained(name, opened.output.place(name), **_comparisons(own)) for name, own in tested["ratios"].items()]
    return Verdict(headroom, trained, tested["instances"]), steps


def _comparisons(stored: dict[str, Any]) -> dict[str, Comparison | None]:
    return {name: Comparison(**ratio) if ratio else None for name, ratio in stored.items()}


def _publish(job: Job, verdict: Verdict, steps: list[list[str]], data: str, minutes: float) -> dict[str, Any]:
    """Writes verdict.json and report.html, and returns the content of the first."""
    content = verdict.as_dict() | {"preset": job.output.place(f"tuning/{PRESET}"), "minutes": minutes}
    last = (job.folder / ("test" if verdict.trained else "headroom") / "report.html").read_text(encoding="utf-8")
    stages = ReportTable("Stages", f"They took {minutes:.1f} minutes.", ["stage", "outcome"], steps, left=2)
    page = study_page(last, data=data, pays=verdict.pays, sentence=verdict.sentence, tables=[stages])
    for name, text in {"report.html": page, "verdict.json": json.dumps(content, indent=1) + "\n"}.items():
        write_atomically(job.folder / name, text.encode(errors="backslashreplace"))
        job.artifact(job.folder / name)
    job.log(
        {"pays": verdict.pays} | {f"oracle_{name}_vs_tuned": own.value for name, own in verdict.headroom.items() if own}
    )
    job.log({f"{each.decides}_vs_tuned": each.vs_tuned.value for each in verdict.trained if each.vs_tuned})
    job.tag({"verdict": verdict.sentence})
    return content | {"folder": str(job.folder)}
