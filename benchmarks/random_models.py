"""The bounds and proofs of `problem=mip` on seeded small models, against listing each block's points and against HiGHS.

python -m benchmarks.random_models --models 5000
"""

import argparse
import sys
from collections import Counter

from tests.problems.mip.truth import check_seed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=10_000)
    options, met = parser.parse_args(), Counter()
    for seed in range(options.first_seed, options.first_seed + options.models):
        try:
            met.update(check_seed(seed))
        except Exception as fault:
            print(f"seed {seed}: {fault!r}", file=sys.stderr)
            met["wrong"] += 1
    print(*(f"{word}: {met[word]}" for word in sorted({*met, "wrong"})), sep="\n")
    return int(met["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
