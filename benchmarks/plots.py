"""The pictures of gate count and time."""

from matplotlib.figure import Figure

from benchmarks import DOCS

STYLES = {
    "cirq-zxz, closed form": {"color": "#0072b2", "marker": "o"},
    "cirq-zxz, fitted": {"color": "#009e73", "marker": "s"},
    "Qiskit": {"color": "#cc79a7", "marker": "x", "linestyle": "--", "markersize": 10},
    "Cirq": {"color": "#e69f00", "marker": "^"},
    "BQSKit": {"color": "#d55e00", "marker": "D", "linestyle": "", "fillstyle": "none", "ms": 11},
    "Floor": {"color": "gray", "linestyle": ":"},
}


def plot(name, curves, label, scale):
    """`curves` maps each name in STYLES to its value at each number of qubits."""
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for curve, points in curves.items():
        axes.plot(list(points), list(points.values()), label=curve, **STYLES[curve])
    axes.set(xlabel="Qubits", ylabel=label, yscale=scale, title="Random unitaries, all-to-all CZ")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    figure.savefig(DOCS / f"{name}.png", dpi=100)
