"""What the layer contracts cannot see: circles inside a folder, and imports by string."""

from graphlib import TopologicalSorter

import grimp

from ausesg.basics.fingerprint import PACKAGE


def test_no_files_import_one_another_in_a_circle_even_for_types():
    graph = grimp.build_graph("ausesg", cache_dir=None)
    needs = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(needs).static_order())) == len(graph.modules) > 100


def test_nothing_is_imported_by_a_string():
    for path in PACKAGE.rglob("*.py"):
        assert not any(word in path.read_text() for word in ("import_module", "__import__")), path
