"""`python -m benchmarks [TOPIC...]` prints the figures as a Markdown table."""

import platform
import sys
from importlib import import_module

import numpy as np

TOPICS = ("engine", "commands", "explorers", "equilibrium", "decisions", "files", "fitting")

if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| What | Measured | Target | |\n|---|---|---|---|")
    for topic in sys.argv[1:] or TOPICS:
        for figure in import_module(f"benchmarks.{topic}").measure():
            target = "" if figure.target is None else f"{figure.target:g}"
            verdict = target and ("met" if figure.value <= figure.target else "**missed**")
            value = f"{figure.value:.3g}" if figure.value < 1000 else f"{figure.value:,.0f}"
            print(f"| {figure.name} | {value} {figure.unit} | {target} | {verdict} |", flush=True)
