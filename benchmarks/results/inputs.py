"""The public instances and the policies that a job file names under outputs/results, made when they are missing."""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

import colonnade
from benchmarks.common import data_folder
from colonnade.config.datasets import read_files
from colonnade.config.job_file import JobFile
from colonnade.errors import require
from colonnade.source import Source

JOBS = Path(__file__).parents[2] / "jobs" / "results"
WORK = Path("outputs/results")
EXAMPLES = JOBS.parents[1] / "examples"
"""Every job may use the configs and the classes in this folder."""
_KEYS = "keys.txt"
_WHOLE_FILES = {
    "solomon_2": {"series_2": "vrptw/solomon/*2??.txt"},
    "cvrp": {"augerat": "vrptw/augerat/*.vrp", "long_routes": "vrptw/long_routes/*.vrp"},
    "homberger": {"customers_200": "vrptw/homberger200/*.txt"},
    "proofs": {"series_2": "vrptw/solomon/*20[147].txt", "fisher": "vrptw/long_routes/F-n45-k4.vrp"},
    "gap": {"gap": "gap/*"},
}
"""For each folder of files that are copied as they are, the pattern of each group."""


def prepare(keys: Iterable[str], workers: int) -> None:
    """Makes the folders that the keys name. Each gets its final name only when it is complete."""
    for kind, name in dict.fromkeys(re.findall(rf"{WORK}/(data|policies)/(\w+)", " ".join(keys))):
        folder, unfinished = WORK / kind / name, WORK / kind / f"{name}.unfinished"
        if not folder.exists():
            _copy(name, unfinished) if kind == "data" else _train(name, unfinished, workers)
            unfinished.rename(folder)
        elif (folder / _KEYS).exists():
            same = (folder / _KEYS).read_text() == "\n".join(training_keys(name))
            require(same, f"{folder} was trained with other keys than its job file has now: delete it")


def training_keys(name: str) -> tuple[str, ...]:
    return JobFile.read(JOBS / "policies" / f"{name}.yaml").keys


def _train(name: str, folder: Path, workers: int) -> None:
    keys = training_keys(name)
    prepare(keys, workers)
    here = f"workers={workers}", f"out={folder}", f"resume={(folder / 'job.json').exists()}"
    colonnade.train(*keys, *here, config_dir=EXAMPLES / "conf")
    (folder / _KEYS).write_text("\n".join(keys))


def _copy(name: str, folder: Path) -> None:
    files = _whole(name) if name in _WHOLE_FILES else {"rl4cg": _rl4cg, "rlcg": _rlcg, "solomon": _solomon}[name]()
    shutil.rmtree(folder, ignore_errors=True)
    for group, source in files:
        (folder / group).mkdir(parents=True, exist_ok=True)
        (folder / group / source.name).write_bytes(source.data)


def _rl4cg() -> list[tuple[str, Source]]:
    """The files behind Table 1 of Yuan, Fang and Song, in the folders Easy, Normal and Hard."""
    return [(Path(each.path).parent.name, each) for each in read_files(str(data_folder() / "csp/rl4cg_eval.zip"))]


def _rlcg() -> list[tuple[str, Source]]:
    """The distinct files of the test lists of Chi et al., in the folders items_50, items_200 and items_750."""
    folder = data_folder() / "csp/rlcg"
    lists = {size: (folder / f"Name_files/TestName{size}.txt").read_text().split() for size in (50, 200, 750)}
    return [(f"items_{size}", Source.read(folder / "Test" / name)) for size, names in lists.items() for name in names]


def _solomon() -> list[tuple[str, Source]]:
    """Series 1, each file cut to 15, 20, 25 or 30 customers in turn."""
    found = []
    for place, path in enumerate(sorted((data_folder() / "vrptw/solomon").glob("*1??.txt"))):
        lines = path.read_bytes().splitlines(keepends=True)
        depot = next(number for number, line in enumerate(lines) if line.split()[:1] == [b"0"])
        found.append(("series_1", Source(path.name, b"".join(lines[: depot + 16 + 5 * (place % 4)]))))
    return found


def _whole(name: str) -> list[tuple[str, Source]]:
    groups = _WHOLE_FILES[name].items()
    return [(group, Source.read(path)) for group, pattern in groups for path in sorted(data_folder().glob(pattern))]
