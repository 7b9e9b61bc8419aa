"""The source has no import circles, and test modules share code only through `tests/support`."""

import ast

import grimp
import networkx

from tests.support.paths import ROOT

#: Imports that close a circle and are put up with.
TOLERATED = [
    ("bridges.constraint.constraints", "bridges.constraint.text"),
    ("consistency.observer", "consistency.binary_network"),
    ("model.expression", "model.bounds"),
    ("model.expression", "model.evaluation"),
    ("model.expression", "model.lookup"),
    ("model.expression", "model.printing"),
]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module:
            yield from node.module.split(".")
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield from alias.name.split(".")


def test_nothing_imports_a_test_module():
    found = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in sorted((ROOT / "tests").rglob("*.py"))
        for name in imported_names(path)
        if name.startswith("test_") or name == "conftest"
    ]
    assert not found


def test_no_files_outside_the_engine_import_each_other_in_a_circle():
    """Imports inside functions and under `TYPE_CHECKING` count too."""
    imports = grimp.build_graph("arcwise", cache_dir=None)
    graph = networkx.DiGraph(
        (module.removeprefix("arcwise."), imported.removeprefix("arcwise."))
        for module in imports.modules
        if not module.startswith("arcwise.engine.")
        for imported in imports.find_modules_directly_imported_by(module)
    )
    graph.remove_edges_from(TOLERATED)
    assert len(graph) > 100
    assert [each for each in networkx.strongly_connected_components(graph) if len(each) > 1] == []
