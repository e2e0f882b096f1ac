"""Gives every node of a validated scenario its path, its line and the numbers that it may take."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aspm_cli.scenario.nodes import Domain, Node, Place
from aspm_cli.scenario.recruitment import Strengths
from aspm_cli.scenario.values import SINGLE_YEARS, CurveForm, Tie, ValueNode
from aspm_cli.scenario.yaml_tree import Entry


def place_nodes(root: Node, entry: Entry) -> dict[str, Node]:
    """Every node by its path, in the order of the schema."""
    return {node.path: node for node in _walk(root, Place((), entry))}


@functools.cache
def declared_domains(kind: type[Node]) -> dict[str, Domain | None]:
    return {
        key: next((each for each in field.metadata if isinstance(each, Domain)), None)
        for key, field in kind.model_fields.items()
    }


def _walk(item: Any, place: Place) -> Iterator[Node]:
    if isinstance(item, dict):
        for key, child in item.items():
            yield from _walk(child, place.down(key, place.domain))
    elif isinstance(item, list):
        for index, child in enumerate(item):
            if isinstance(child, Node):
                yield from _walk(child, place.down(str(index), place.domain))
    elif isinstance(item, Node):
        item._place = place
        yield item
        for key, declared in declared_domains(type(item)).items():
            child = getattr(item, key)
            if isinstance(child, Node | dict | list):
                domain = _domain(item, place.domain, declared)
                below = (
                    replace(place, domain=domain)
                    if key == SINGLE_YEARS
                    else place.down(key, domain)
                )
                yield from _walk(child, below)


def _domain(parent: Node, outer: Domain, declared: Domain | None) -> Domain:
    """Parts of a value inherit its domain; a curve's parameters vary by no more than it may."""
    if declared is not None:
        if isinstance(parent, CurveForm):
            return replace(declared, by=tuple(axis for axis in declared.by if axis in outer.by))
        return declared
    if isinstance(parent, Strengths):
        return Domain(low=0, open_low=True)
    if isinstance(parent, Tie):
        return Domain(by=outer.by)
    if isinstance(parent, ValueNode):
        # Periods may hold yearly values of their own; no other axis can be split twice.
        taken = None if parent.varies_by == "year" else parent.varies_by
        return replace(outer, by=tuple(axis for axis in outer.by if axis != taken), profiled=False)
    return Domain()
