"""The pictures of gate count, time and fidelity."""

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


def plot_trade(points, chosen):
    """Each point is a gate count, the circuit's own infidelity and its fidelity under noise."""
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    own, noisy = figure.subplots(2, sharex=True)
    counts, losses, fidelities = zip(*points, strict=True)
    own.semilogy(
        *zip(*((c, v) for c, v in zip(counts, losses, strict=True) if v), strict=True),
        "o-",
        color="#0072b2",
    )
    own.set(ylabel="Infidelity without noise", title="A disordered chain of 5 spins on willow_pink")
    noisy.plot(counts, fidelities, "o-", color="#009e73")
    noisy.plot(chosen[0], chosen[2], "*", ms=16, color="#d55e00", label='max_infidelity="device"')
    noisy.annotate("exact", (counts[-1], fidelities[-1]), (-14, 9), textcoords="offset points")
    noisy.set(xlabel="CZ gates", ylabel="Fidelity with noise")
    noisy.legend()
    for axes in (own, noisy):
        axes.grid(alpha=0.3)
    figure.savefig(DOCS / "trade.png", dpi=100)


def plot_evolution(curves):
    """Each curve is a list of gate counts with their true infidelities."""
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for name, points in curves.items():
        axes.semilogy(*zip(*points, strict=True), "x--" if "Qiskit" in name else "o-", label=name)
    axes.set(xlabel="CZ gates", ylabel="Infidelity", title="A tilted Ising chain of 8 spins, t = 1")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    figure.savefig(DOCS / "evolution.png", dpi=100)
