"""The files that `colonnade solve` can write: the plan as JSON, CSV or a picture, the trace, and a model's blocks."""

import io
import json
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from colonnade.cg.problem import HasPicture, Plan
from colonnade.cg.result import Round
from colonnade.errors import ConfigError, printable, require
from colonnade.output import plain_data, write_atomically

PICTURES = (".png", ".svg", ".pdf")
PLAN_FORMATS = (".json", ".csv", *PICTURES)


def check_targets(plans: Sequence[Path], trace: Path | None, dec: Path | None, instance: Path, overwrite: bool) -> None:
    """Raises ConfigError or OSError unless every file has a known ending, can be written, and would destroy nothing."""
    targets: list[tuple[str, Path, tuple[str, ...]]] = [("--plan", path, PLAN_FORMATS) for path in plans]
    targets += [
        (option, path, (ending,))
        for option, path, ending in (("--trace", trace, ".csv"), ("--dec", dec, ".dec"))
        if path
    ]
    taken = set()
    for option, path, endings in targets:
        require(path.suffix.lower() in endings, f"{option} {path}: the name must end in {', '.join(endings)}")
        try:
            target = path.resolve()
            require(target not in taken, f"{option} {path}: the file is named twice")
            taken.add(target)
            require(target.parent.is_dir(), f"{option} {path}: there is no folder {path.parent}")
            if target.exists():
                require(target.is_file(), f"{option} {path}: this is not a regular file")
                require(not target.samefile(instance), f"{option} {path}: this is the instance itself")
                require(overwrite, f"{option} {path}: the file exists. Choose another name, or add --overwrite")
            # As long a name as the one under which the file is first written.
            tempfile.NamedTemporaryFile(prefix=f".{target.name}.", suffix=".partial", dir=target.parent).close()
        except OSError as error:
            raise OSError(error.errno, f"cannot be written: {error.strerror}", f"{option} {path}") from None
        except RuntimeError as error:  # a loop of symbolic links
            raise ConfigError(f"{option} {path}: cannot be written: {error}") from None


def write(path: Path, content: str | bytes, overwrite: bool) -> None:
    require(overwrite or not path.exists(), f"{path} appeared while solving, and was left as it is")
    try:
        write_atomically(path.resolve(), content)
    except OSError as error:
        raise OSError(error.errno, f"cannot be written: {error.strerror}", str(path)) from None


def as_json(value: object) -> str:
    return json.dumps(plain_data(value), allow_nan=False)


def plan_csv(plan: Plan) -> bytes:
    headings = list(plan.records[0]) if plan.records else []
    return _csv(headings, ([record[heading] for heading in headings] for record in plan.records))


def trace_csv(trace: Sequence[Round]) -> bytes:
    return _csv(("round", *Round._fields), ((number, *line) for number, line in enumerate(trace)))


def dec_text(problem: Any, path: Path) -> str:
    require(hasattr(problem, "as_dec"), f"--dec {path}: only problem=mip has blocks, and this is {problem.name}")
    try:
        return str(problem.as_dec())
    except ValueError as fault:
        raise ConfigError(f"--dec {path}: {fault}") from None


def picture(problem: HasPicture, plan: Plan, title: str, ending: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(10, 7.5), dpi=150, layout="constrained")
        problem.draw(plan, figure.add_subplot())
        figure.suptitle(printable(title).encode(errors="replace").decode())
        figure.savefig(content, format=ending.removeprefix("."))
    return content.getvalue()


def _csv(headings: Sequence[str], lines: Iterable[Sequence[object]]) -> bytes:
    from colonnade.evaluation.report.tables import as_csv

    text = as_csv(headings, ([_cell(value) for value in line] for line in lines))
    # Without the byte order mark, Excel reads UTF-8 as the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _cell(value: object) -> object:
    """Returns a cell's value. A list becomes a JSON array, which no spreadsheet takes for a number or a date."""
    value = plain_data(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value
