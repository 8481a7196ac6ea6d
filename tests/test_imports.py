"""Imports run one way, between files and between folders, counting late ones and those for types alone."""

from collections import defaultdict
from graphlib import TopologicalSorter

import grimp
import pytest


@pytest.fixture(scope="module")
def imports():
    graph = grimp.build_graph("geo_biomass", cache_dir=None)
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def test_no_file_is_in_a_circle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)  # or CycleError names it


def test_no_folder_is_in_a_circle(imports):
    between_siblings = defaultdict(set)
    for importer, imported in imports.items():
        for target in imported:
            own, other = importer.split("."), target.split(".")
            parting = next(
                (n for n, pair in enumerate(zip(own, other, strict=False)) if len(set(pair)) > 1), None
            )
            if parting is not None:
                between_siblings[".".join(own[: parting + 1])].add(".".join(other[: parting + 1]))
    assert list(TopologicalSorter(between_siblings).static_order())
