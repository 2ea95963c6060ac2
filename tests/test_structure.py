"""What keeps the package readable."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from tests.support import SOURCES

MODULES = {name: ast.parse(code) for name, code in SOURCES.items()}
CLASSES = [
    node for tree in MODULES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
]


def imports(tree):
    """Late and type-only ones too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import"
            for each in node.names:
                submodule = f"{node.module}.{each.name}"
                yield submodule if submodule in MODULES else node.module


def test_no_two_classes_share_a_name():
    counts = Counter(each.name for each in CLASSES)
    assert counts["Record"] == 1
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_class_says_what_it_is():
    assert [each.name for each in CLASSES if not ast.get_docstring(each)] == []


def test_no_modules_import_each_other_however_indirectly():
    graph = {name: MODULES.keys() & set(imports(tree)) for name, tree in MODULES.items()}
    order = list(TopologicalSorter(graph).static_order())  # A cycle raises, and is named.
    assert order.index("crosswalk.model") < order.index("crosswalk.api")
