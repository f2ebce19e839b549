"""Measures the figures of docs/results.md from the job files in jobs/results, and rewrites the page.

python -m benchmarks.results                   every job
python -m benchmarks.results times ffcg        only these jobs; the others keep their rows
python -m benchmarks.results --rewrite         no job: only the page, from the stored rows
python -m benchmarks.results family --small    a trial with the job's small keys, which stores no rows

A job works in outputs/results. A policy that is missing there is first trained from jobs/results/policies.
"""

import argparse
import sys

from benchmarks.results import page, rows
from benchmarks.results.inputs import EXAMPLES, WORK
from benchmarks.results.measure import job_names, measure
from colonnade.errors import ColonnadeError
from colonnade.output import write_atomically


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(job_names()))
    parser.add_argument("--rewrite", action="store_true", help="measure nothing")
    parser.add_argument("--small", action="store_true", help=f"use the small keys, and write the page to {WORK}")
    parser.add_argument("--workers", type=int, default=0, help="for training, and for the jobs that measure no time")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(job_names()):
        parser.error(f"there is no job {min(unknown)}: choose from {', '.join(job_names())}")
    if options.rewrite and options.jobs:
        parser.error("--rewrite runs no job")
    sys.path.append(str(EXAMPLES))
    jobs = rows.read()
    for name in [] if options.rewrite else options.jobs or job_names():
        jobs[name] = measure(name, options.workers, options.small)
        if not options.small:
            rows.write(jobs)
    path = WORK / page.FILE.name if options.small else page.FILE
    write_atomically(path, page.render(jobs))
    print(f"Wrote {path}")


if __name__ == "__main__":
    try:
        main()
    except ColonnadeError as error:
        sys.exit(f"error: {error}")
