"""The equilibrium of ten actors, against simulations of the iOS case."""

import numpy as np

import recipcoop as rc
from benchmarks.harness import Figure, best_times


def ten_actors() -> rc.Scenario:
    """Ten unlike actors, each of whom depends on all the others."""
    rng, names = np.random.default_rng(0), [f"Actor {i}" for i in range(10)]
    return rc.Scenario(
        periods=1,
        actors=[{"name": name, "range": [0, 100], "action": rng.uniform(5, 95)} for name in names],
        relationships=[
            {"depender": i, "dependee": j, "dependency": rng.uniform(0.1, 0.9)}
            for i in names
            for j in names
            if i != j
        ],
    )


def measure() -> list[Figure]:
    ios, ten = rc.example("ios"), ten_actors()

    def solve(anticipation: float) -> None:
        found = rc.equilibrium(ten, anticipation=anticipation)
        if not (found.converged and found.regret < 1e-8):
            raise RuntimeError(f"The benchmark's game was not solved: {found!r}")

    one, printed, anticipating = best_times(
        lambda: rc.simulate(ios), lambda: solve(0), lambda: solve(1)
    )
    return [
        Figure("Equilibrium of ten actors, with its regret", printed / one, "iOS simulations", 50),
        Figure("The same with anticipation 1", anticipating / one, "iOS simulations", 50),
    ]
