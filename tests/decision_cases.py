"""Small scenarios that the tests of diagnosis and what-if share."""

import recipcoop as rc


def network(links, periods=12, alone=(), **others):
    """A scenario from {"AB": 0.8}, which says that A depends on B with D = 0.8."""
    names = dict.fromkeys([*"".join(links), *alone])
    scenario = rc.Scenario(
        periods=periods,
        actors=[{"name": name} for name in names],
        relationships=[
            {"depender": i, "dependee": j, "dependency": d} for (i, j), d in links.items()
        ],
    )
    return scenario.replace(**others)


def eventful(**others):
    """Three actors with ranges of their own, an event and a change."""
    scenario = network(
        {"AB": 0.9, "BA": 0.4, "CA": 0.7, "CB": 0.2},
        periods=10,
        actors=[
            {"name": "A", "range": [0, 20], "action": 14, "baseline": 10},
            {"name": "B", "range": [-5, 5], "action": 3},
            {"name": "C", "memory": 2},
        ],
        events=[{"period": 4, "actor": "B", "set": -2}],
        changes=[{"period": 6, "parameter": "response_sensitivity", "value": 2.5}],
    )
    return scenario.replace(**others)


def with_event(scenario, **event):
    return scenario.replace(events=[*scenario.events, event])
