"""Writes docs/results.md from the figures in benchmarks/results/rows.

colonnade reproduce ppo out=outputs/ppo
python -m benchmarks.results outputs/ppo     keeps the figures of these reproductions, and rewrites the page
python -m benchmarks.results                 only rewrites the page
"""

import argparse
import sys
from pathlib import Path

from benchmarks.results import page
from colonnade.errors import ColonnadeError
from colonnade.output import write_atomically

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER", help="the out of a finished reproduction")
try:
    for folder in parser.parse_args().folders:
        page.keep(folder)
except ColonnadeError as error:
    sys.exit(f"error: {error}")
write_atomically(page.FILE, page.render())
