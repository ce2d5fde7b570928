"""Runs the benchmarks and rewrites their tables and plots in the docs."""

import argparse
import importlib
import importlib.metadata
import os
import platform
import re
import warnings
from pathlib import Path

from benchmarks import DOCS

SECTIONS = ["speed", "growth", "accuracy", "targets", "fitted", "structure", "search", "peers"]
SECTIONS += ["approximate", "states", "controls", "noise", "programs", "hamiltonians", "preserve"]
SECTIONS += ["estimates", "scaling", "passes", "evolution", "t_gates", "heavy_hex"]
SECTIONS += ["chains", "fermions", "algorithms", "compilation", "overview"]


def machine():
    packages = "cirq-core", "qiskit", "pytket", "bqskit", "pygridsynth", "pyzx", "ffsim"
    packages += "numba", "numpy", "scipy"
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    kernels = os.environ.get("OPENBLAS_CORETYPE")
    versions += f" and OpenBLAS's {kernels} kernels" if kernels else ""
    return (
        f"Measured on {os.cpu_count()} cores of {model[1] if model else platform.machine()}, with "
        f"Python {platform.python_version()}, {versions}."
    )


def publish(name, text):
    block = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in (*DOCS.glob("benchmarks*.md"), DOCS.parent / "README.md"):
        new = block.sub(lambda match: f"{match[1]}{text}\n{match[2]}", page.read_text("utf-8"))
        page.write_text(new, "utf-8")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)} (all)")
    sections = parser.parse_args().sections or SECTIONS
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"unknown section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    warnings.filterwarnings("ignore", "The circuit is too long")
    publish("machine", machine())
    for name in sections:
        text = importlib.import_module(f"benchmarks.sections.{name}").run()
        # A section may also give a line for the README.
        text, headline = text if isinstance(text, tuple) else (text, "")
        print(f"## {name}\n\n{text}\n", flush=True)
        publish(name, text)
        publish(f"{name} headline", headline)


if __name__ == "__main__":
    main()
