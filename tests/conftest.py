import os

# Parallel workers that each start a pool of BLAS threads slow each other down many times over.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hypothesis


def pytest_configure(config):
    # A run that leaves out the slow tests also draws fewer random examples. CI draws them all.
    examples = 5 if "not slow" in config.option.markexpr else 15
    hypothesis.settings.register_profile(
        "seeded", derandomize=True, deadline=None, max_examples=examples, database=None
    )
    hypothesis.settings.load_profile("seeded")
