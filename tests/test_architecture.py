import ast
import json
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
MODULES = sorted(p for p in (ROOT / "recipcoop").glob("*/*.py") if p.name != "__init__.py")
MAY_IMPORT = {
    "model": set(),
    "engine": {"model"},
    "formats": {"model", "engine"},
    "analysis": {"model", "engine"},
    "paper": {"model", "engine", "formats", "analysis"},
    "views": {"model", "engine", "formats", "analysis", "paper"},
    "cli": {"model", "engine", "formats", "analysis", "paper", "views"},
}
# A result's shortcuts for drawing and storing itself may reach up when they are called.
SHORTCUTS = {"chart", "diagram", "save", "load"}


def imports(node, package):
    """Modules that `node` imports, apart from those in shortcuts and for type checking only."""
    for child in ast.iter_child_nodes(node):
        if isinstance(node, ast.ClassDef) and getattr(child, "name", "") in SHORTCUTS:
            continue
        if isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING":
            continue
        if isinstance(child, ast.Import):
            yield from (alias.name for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            yield resolve_name("." * child.level + (child.module or ""), package)
        else:
            yield from imports(child, package)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = MAY_IMPORT[layer] | {layer, "errors", "_files"}
    paths = [path for path in MODULES if path.parent.name == layer]
    assert paths
    for path in paths:
        found = [
            m.split(".") for m in imports(ast.parse(path.read_text("utf-8")), f"recipcoop.{layer}")
        ]
        assert {m[1] for m in found if m[0] == "recipcoop" and m[1:]} <= allowed, path
        outside = {m[0] for m in found} - {"recipcoop"} - sys.stdlib_module_names
        assert not outside & {"nbdev", "fastcore"}, path
        assert layer != "model" or outside <= {"numpy"}, path


def test_each_notebook_exports_the_module_of_its_name():
    exported = set()
    for path in (ROOT / "nbs").glob("[!.]*/*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        if found := re.search(r"default_exp (\S+)", " ".join("".join(c["source"]) for c in cells)):
            assert found[1] == f"{path.parent.name}.{path.stem.partition('_')[2]}"
            exported.add(found[1])
    assert exported == {f"{path.parent.name}.{path.stem}" for path in MODULES}


def test_a_simulation_loads_nothing_heavy():
    program = (
        "import sys, recipcoop as rc; rc.simulate(rc.example('ios')); rc.validate();"
        "print([m for m in ('altair', 'ipywidgets', 'scipy.stats') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
