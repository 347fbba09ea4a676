"""Pant and Yu's model of reciprocity and trust in coopetition (arXiv:2604.01240), executable.

Each name below loads its module on first use, so `import recipcoop` is instant.
"""

__version__ = "0.1.0"

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

if _TYPE_CHECKING:  # for editors and type checkers
    from recipcoop.analysis.diagnosis import diagnose as diagnose
    from recipcoop.analysis.equilibrium import equilibrium as equilibrium
    from recipcoop.analysis.fit_result import Fit as Fit
    from recipcoop.analysis.fitting import fit as fit
    from recipcoop.analysis.planner import plan_concession as plan_concession
    from recipcoop.analysis.sensitivity import sensitivity as sensitivity
    from recipcoop.analysis.stress import stress_test as stress_test
    from recipcoop.analysis.whatif import compare as compare
    from recipcoop.engine.agent import ReciprocalAgent as ReciprocalAgent
    from recipcoop.engine.panel import Panel as Panel
    from recipcoop.engine.parameters import Parameters as Parameters
    from recipcoop.engine.results import Ensemble as Ensemble
    from recipcoop.engine.results import Run as Run
    from recipcoop.engine.scenario import Scenario as Scenario
    from recipcoop.engine.simulation import ensemble as ensemble
    from recipcoop.engine.simulation import simulate as simulate
    from recipcoop.engine.sweeps import sweep as sweep
    from recipcoop.errors import InputError as InputError
    from recipcoop.formats.istar import read_istar as read_istar
    from recipcoop.formats.panel_file import read_panel as read_panel
    from recipcoop.formats.scenario_file import example as example
    from recipcoop.formats.scenario_file import example_names as example_names
    from recipcoop.formats.scenario_file import load_scenario as load_scenario
    from recipcoop.formats.scenario_file import save_scenario as save_scenario
    from recipcoop.paper.claims import claims as claims
    from recipcoop.paper.validation import validate as validate
    from recipcoop.views.explorers import explore as explore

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
    "Panel": "engine.panel",
    "fit": "analysis.fitting",
    "Fit": "analysis.fit_result",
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
