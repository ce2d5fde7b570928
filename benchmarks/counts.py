"""Compares the gate counts of the suites in `count_suites` with those in counts.json.

It prints each count that changed. It fails if a suite's geometric mean rises by 1%, or one count by
10%. Counts can differ by a gate between builds of BLAS, so on a new machine run it once before you
change anything.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

from benchmarks.count_suites import SUITES

RECORD = Path(__file__).with_suffix(".json")
MEAN_LIMIT, SINGLE_LIMIT = 1.01, 1.1


def measure(suite):
    """The costly gates of each case: T gates on Clifford+T, and otherwise two-qubit gates."""
    results = {name: call() for name, call in SUITES[suite].items()}
    return {k: r.two_qubit_count if r.t_count is None else r.t_count for k, r in results.items()}


def ratios(counts, recorded):
    return [max(counts[name], 1) / max(recorded[name], 1) for name in counts if name in recorded]


def has_grown(suite, recorded, counts):
    """Prints what changed in one suite, and tells whether that is beyond the limits."""
    own = ratios(counts, recorded) or [1]
    print(f"{suite}: geometric mean {(mean := statistics.geometric_mean(own)):.4f} of the record")
    for name in recorded | counts:
        old, new = recorded.get(name, "none"), counts.get(name, "none")
        if old != new:
            print(f"    {name}: {old} -> {new}")
    return mean >= MEAN_LIMIT or max(own) >= SINGLE_LIMIT


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.counts", description=__doc__)
    parser.add_argument(
        "words", nargs="*", help="run only the suites with one of these in its name"
    )
    parser.add_argument("--update", action="store_true", help="record the counts, losses too")
    options = parser.parse_args(arguments)

    recorded, grown = json.loads(RECORD.read_text("utf-8")), []
    for suite in (name for name in SUITES if any(word in name for word in options.words or [""])):
        counts = measure(suite)
        if has_grown(suite, recorded.get(suite, {}), counts):
            grown.append(suite)
        recorded[suite] = counts
    if options.update:
        kept = {suite: recorded[suite] for suite in SUITES if suite in recorded}
        RECORD.write_text(json.dumps(kept, indent=2) + "\n", "utf-8")
    elif grown:
        sys.exit(
            f"Counts grew in: {'; '.join(grown)}. Win them back, or record them with --update."
        )


if __name__ == "__main__":
    main()
