"""Pant and Yu's model of reciprocity and trust in coopetition (arXiv:2604.01240), executable.

Each name below loads its module on first use, so `import recipcoop` is instant.
"""

__version__ = "0.1.0"

from importlib import import_module as _import_module
from typing import Any as _Any

_HOMES = {
    "InputError": "errors",
    "Parameters": "engine.parameters",
    "Scenario": "engine.scenario",
    "Run": "engine.results",
    "Ensemble": "engine.results",
    "simulate": "engine.simulation",
    "ensemble": "engine.simulation",
    "sweep": "engine.sweeps",
    "load_scenario": "formats.scenario_file",
    "save_scenario": "formats.scenario_file",
    "example": "formats.scenario_file",
    "example_names": "formats.scenario_file",
    "validate": "paper.validation",
    "claims": "paper.claims",
    "equilibrium": "analysis.equilibrium",
    "read_istar": "formats.istar",
    "read_panel": "formats.panel_file",
    "fit": "analysis.fitting",
    "stress_test": "analysis.stress",
    "diagnose": "analysis.diagnosis",
    "compare": "analysis.whatif",
    "plan_concession": "analysis.planner",
    "sensitivity": "analysis.sensitivity",
    "ReciprocalAgent": "engine.agent",
    "explore": "views.explorers",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'recipcoop' has no attribute {name!r}")
    return getattr(_import_module(f"recipcoop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
