"""`problem=mip` beside GCG, and beside HiGHS on the compact model, on the public models with blocks.

python -m venv peer && peer/bin/pip install PyGCGOpt==0.4.0 PySCIPOpt==5.2.1       which holds GCG 3.6
python -m benchmarks.decomposition peer/bin/python              all models, which is kept for the results page
python -m benchmarks.decomposition peer/bin/python 'lot_*'      only some

The solvers take turns on each model. Each run has a process and one core to itself. Its time includes reading the
model, but neither imports nor compilation.
"""

import argparse
import csv
import json
import resource
import subprocess
import sys
import time
from pathlib import Path

SECONDS = 30


def colonnade(path: str, *keys: str) -> dict:
    import colonnade
    from colonnade.cg import clock

    colonnade.solve(Path(__file__).parents[1] / "examples" / "instances" / "mip.lp", "integer=none")  # for the imports
    started = clock.now()
    found = colonnade.solve(path, f"time_limit={SECONDS}", *keys)
    return {
        "seconds": clock.now() - started,
        "proved": found.integer_proven,
        "objective": found.integer_objective,
        "lp": found.lp_objective if found.status == "optimal" else None,
        "lp_seconds": found.seconds - found.integer_seconds,
    }


def general(path: str) -> dict:
    """Solves only the LP, with CP-SAT or SCIP for every block."""
    return colonnade(path, "pricer=cpsat", "integer=none")


def gcg(path: str) -> dict:
    from pygcgopt import Model

    model, started = Model(), time.perf_counter()
    model.hideOutput()
    model.readProblem(path)
    if (dec := Path(path.removesuffix(".gz")).with_suffix(".dec")).exists():
        model.readProblem(str(dec))
    model.setParam("limits/time", SECONDS)
    model.optimize()
    objective = model.getObjVal() if model.getNSols() else None
    return {"seconds": time.perf_counter() - started, "proved": model.getStatus() == "optimal", "objective": objective}


def highs(path: str) -> dict:
    import gzip
    import tempfile

    from scipy.optimize._highspy import _core

    solver, started = _core._Highs(), time.perf_counter()
    for option in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", float(SECONDS))):
        solver.setOptionValue(*option)
    with tempfile.TemporaryDirectory() as folder, (gzip.open if path.endswith(".gz") else open)(path, "rb") as file:
        (plain := Path(folder, Path(path).name.removesuffix(".gz"))).write_bytes(file.read())
        solver.readModel(str(plain))
    solver.run()
    proved = solver.getModelStatus() == _core.HighsModelStatus.kOptimal
    return {"seconds": time.perf_counter() - started, "proved": proved, "objective": solver.getObjectiveValue()}


SOLVERS = {solver.__name__: solver for solver in (colonnade, gcg, highs, general)}


def measure(python: str, solver: str, path: Path) -> dict:
    """Returns the run's figures. One that crashes or hangs proves nothing, and is charged the limit."""
    command = [python if solver == "gcg" else sys.executable, __file__, "--run", solver, str(path)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=6 * SECONDS, check=True)
    except subprocess.SubprocessError as error:
        print(error, file=sys.stderr)
        return {"seconds": SECONDS, "proved": False, "objective": None, "failed": True}
    return json.loads(done.stdout.splitlines()[-1])


def main() -> int:
    from benchmarks.common import data_folder
    from benchmarks.results.page import DECOMPOSITION

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("python", help="of an environment with PyGCGOpt")
    parser.add_argument("pattern", nargs="?", default="*")
    options, found, wrong = parser.parse_args(), {}, 0
    with (data_folder() / "reference.csv").open() as file:
        known = {(line["file"], line["quantity"]): line["value"] for line in csv.DictReader(file)}
    for path in sorted(each for each in (data_folder() / "dec").glob(options.pattern) if each.suffix != ".dec"):
        found[path.name] = runs = {solver: measure(options.python, solver, path) for solver in SOLVERS}
        bounds = [known.get((f"dec/{path.name}", "lp_bound")), *(run.get("lp") for run in runs.values())]
        optima = [known.get((f"dec/{path.name}", "integer_optimum"))]
        optima += [run["objective"] for run in runs.values() if run["proved"]]
        for values in ([float(each) for each in own if each is not None] for own in (bounds, optima)):
            if values and max(values) - min(values) > 1e-6 * max(1.0, abs(values[0])):
                print(f"{path.name}: these values disagree: {values}")
                wrong += 1
        print(path.name, *(f"{name} {run['seconds']:.2f} s" for name, run in runs.items()), flush=True)
    if options.pattern == "*" and not wrong:
        DECOMPOSITION.write_text(json.dumps(found).replace("}}, ", "}},\n ") + "\n")
    return int(wrong > 0)


if __name__ == "__main__":
    if sys.argv[1:2] != ["--run"]:
        sys.exit(main())
    run = SOLVERS[sys.argv[2]](sys.argv[3])
    print(json.dumps(run | {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))
