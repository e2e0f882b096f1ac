"""Lays a scenario out as YAML, with each mapping on one line if it fits."""

import json
import re
from collections.abc import Iterator
from typing import Any

from aspm_cli.scenario.yaml_tree import scalar

WIDTH = 100


def _inline(item: Any) -> str:
    if isinstance(item, dict):
        return "{" + ", ".join(f"{_key(key)}: {_inline(each)}" for key, each in item.items()) + "}"
    if isinstance(item, list):
        return "[" + ", ".join(map(_inline, item)) + "]"
    word = isinstance(item, str) and re.fullmatch(r"\w[\w.-]*", item)
    if word and scalar(item) == item:
        return item
    return json.dumps(item, ensure_ascii=False)


def _key(key: str) -> str:
    return key if type(scalar(key)) in (int, float) else _inline(key)


def _lines(mapping: dict[str, Any], indent: str) -> Iterator[str]:
    for key, item in mapping.items():
        head = f"{indent}{_key(key)}:"
        line = f"{head} {_inline(item)}"
        if isinstance(item, dict) and item and (len(line) > WIDTH or not indent):
            yield from [""] * (not indent)
            yield head
            yield from _lines(item, indent + "  ")
        elif isinstance(item, list) and len(line) > WIDTH and isinstance(item[0], str):
            yield head
            yield from (f"{indent}  - {_inline(each)}" for each in item)
        else:
            yield line


def to_yaml(scenario: dict[str, Any]) -> bytes:
    return ("\n".join(_lines(scenario, "")) + "\n").encode()
