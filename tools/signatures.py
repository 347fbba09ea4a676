"""Reference entries for the site, cut from a cell's own source.

nbdev's `show_doc` evaluates annotations, so that `ArrayLike` shows as `Union`, and it leaves out
methods. These entries show the signatures as written, docments included.
"""

import ast
import re
import textwrap
from collections.abc import Iterator

Definition = ast.FunctionDef | ast.ClassDef


def _header(node: Definition, lines: list[str]) -> str:
    return textwrap.dedent("\n".join(lines[node.lineno - 1 : node.body[0].lineno - 1]))


def _entry(title: str, code: str, node: Definition) -> str:
    return f"{title}\n\n```python\n{code}\n```\n\n{ast.get_docstring(node) or ''}"


def _class_entries(node: ast.ClassDef, lines: list[str]) -> Iterator[str]:
    code, methods = [_header(node, lines)], []
    for member in node.body:
        if isinstance(member, ast.AnnAssign) and not ast.unparse(member.target).startswith("_"):
            code += lines[member.lineno - 1 : member.end_lineno]
        elif isinstance(member, ast.FunctionDef) and member.name == "__init__":
            code.append(textwrap.indent(_header(member, lines), "    "))
        elif isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
            methods.append(member)
    yield _entry(f"### `{node.name}`", "\n".join(code), node)
    for method in methods:
        marks = [ast.unparse(decorator) for decorator in method.decorator_list]
        if not any(mark.endswith(".setter") for mark in marks):
            header = "\n".join([*(f"@{mark}" for mark in marks), _header(method, lines)])
            yield _entry(f"#### `{node.name}.{method.name}`", header, method)


def entries(source: str) -> str:
    """Markdown for each public function and class that `source` defines."""
    lines, found = source.splitlines(), []
    for node in ast.parse(source).body:
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            found += _class_entries(node, lines)
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            found.append(_entry(f"### `{node.name}`", _header(node, lines), node))
    return "\n\n".join(found)


def exported_source(cell_source: str) -> str | None:
    """The code of a cell that nbdev exports and hides, unless it only imports."""
    directive = re.match(r"#\| ?exporti?\n", cell_source)
    if not directive or re.match(r"(import|from) ", cell_source[directive.end() :]):
        return None
    return cell_source[directive.end() :]
