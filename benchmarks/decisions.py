"""The stress test and the planner on the iOS case, against one `simulate` for each candidate."""

import recipcoop as rc
from benchmarks.harness import Figure, best_times


def measure() -> list[Figure]:
    """Each batched search's time over that of a plain loop through the same runs."""
    ios = rc.example("ios")
    periods = range(ios.periods + 1)

    def with_event(period: int, actor: str, add: float, last: int) -> None:
        event = {"period": period, "actor": actor, "add": add}
        rc.simulate(ios.replace(periods=last, events=[*ios.events, event]), rng=42)

    def stress_loop() -> None:
        for actor in ios.names:
            for period in periods:
                with_event(period, actor, -0.5, max(period + 60, ios.periods))

    def planner_loop() -> None:
        for amount in (0.1, 0.2, 0.3):
            for period in periods:
                with_event(period, "Apple", amount, ios.periods)

    stress, stress_plain, planner, planner_plain = best_times(
        lambda: rc.stress_test(ios, seeds=[42]),
        stress_loop,
        lambda: rc.plan_concession(ios, "Apple", 0.3, steps=3, seeds=[42]),
        planner_loop,
        repeats=3,
    )
    unit = "× a loop over simulate"
    return [
        Figure("Stress test of the iOS case, 201 defections", stress / stress_plain, unit),
        Figure("Planner on the iOS case, 201 concessions", planner / planner_plain, unit),
    ]
