"""A user's preset, `mine`, whose settings for cutting stock depend on the instance's size."""

from pathlib import Path

FILES = {
    "presets/csp.yaml": """
mine:
  selector: greedy_s
  large: {from_rows: 10, selector: all, pool_size: 4, problem.start: ffd}
""",
    "presets/gcp.yaml": "mine: {selector: diverse_m, pool_size: 7}",
}
SMALL = ("selector=greedy_s",)
LARGE = ("selector=all", "pool_size=4", "problem.start=ffd")
"""The same settings as keys of preset=paper."""


def write_preset(folder):
    for name, text in FILES.items():
        (Path(folder) / name).parent.mkdir(parents=True, exist_ok=True)
        (Path(folder) / name).write_text(text)
    return folder
