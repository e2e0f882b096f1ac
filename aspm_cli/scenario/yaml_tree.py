"""Parses YAML into a tree that remembers where each entry was written.

Keys are always text, and only `true`, `false`, `null` and decimal numbers have a special
meaning, so `1e-3` is a number and `no` is a word. Tags are refused: nothing is ever constructed.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+\.?[0-9]*)([eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WORDS_AS_NUMBERS = {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}


@dataclass(frozen=True)
class Origin:
    """Where entries come from: the name to show, and the folder that their paths start from."""

    name: str
    folder: Path


@dataclass(frozen=True)
class Entry:
    """`value` is a dict of entries, a list of entries, or a scalar. It is None if `blank`."""

    value: Any
    origin: Origin
    line: int | None = None
    blank: bool = False

    @classmethod
    def of(cls, value: Any, origin: Origin) -> Entry:
        if isinstance(value, dict):
            value = {str(key): cls.of(item, origin) for key, item in value.items()}
        elif isinstance(value, list | tuple):
            value = [cls.of(item, origin) for item in value]
        elif isinstance(value, Path):
            value = str(value)
        elif hasattr(value, "item"):  # a NumPy scalar
            value = value.item()
        return cls(value, origin)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        if isinstance(self.value, list):
            return [item.plain() for item in self.value]
        return self.value

    def child(self, key: str | int) -> Entry | None:
        if isinstance(self.value, dict):
            return self.value.get(str(key))
        if isinstance(self.value, list) and str(key).isdecimal() and int(key) < len(self.value):
            return self.value[int(key)]
        return None

    def problem(self, message: str, key: str = "") -> Problem:
        return Problem(message, self.origin.name, self.line, key)


def parse(text: str, origin: Origin, numbered: bool = True) -> Entry:
    """`numbered` is false for text from the command line, which has no lines to speak of."""
    try:
        return _Parser(
            yaml.parse(_without_tabs(text, origin), _LOADER), origin, numbered
        ).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        reason = getattr(error, "problem", None) or getattr(error, "reason", error)
        message = f"not valid YAML: {reason}. Check the indentation, colons and brackets here."
        line = mark.line + 1 if mark and numbered else None
        raise InputError(Problem(message, origin.name, line)) from None


def _without_tabs(text: str, origin: Origin) -> str:
    """YAML forbids tabs as indentation, but where only tabs are used the meaning is plain."""
    text = text.replace(":\xa0", ": ")  # as pasted from a web page or a word processor
    if not (tabbed := re.search(r"(?m)^ *\t[ \t]*[^#\s]", text)):
        return re.sub(r"(?m)^[ \t]+(?=#|$)", "", text) if "\t" in text else text
    if re.search(r"(?m)^ [ \t]*[^#\s]", text):
        message = "this file is indented with both tabs and spaces. Use spaces here."
        raise InputError(Problem(message, origin.name, text.count("\n", 0, tabbed.start()) + 1))
    return re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)


def scalar(text: str) -> Any:
    """The meaning of unquoted text."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else _WORDS_AS_NUMBERS.get(text.lower(), text)


class _Parser:
    def __init__(self, events: Iterator[Any], origin: Origin, numbered: bool) -> None:
        self.events, self.origin, self.numbered = events, origin, numbered
        self.anchors: dict[str, tuple[Entry, int, int]] = {}  # the entry, its size and its depth
        self.count = 0
        self.deepest = 0
        self.repeats: list[Problem] = []

    def line(self, event: Any) -> int | None:
        return event.start_mark.line + 1 if self.numbered else None

    def refuse(self, event: Any, message: str) -> InputError:
        return InputError(Problem(message, self.origin.name, self.line(event)))

    def document(self) -> Entry:
        next(self.events)
        if isinstance(next(self.events), yaml.StreamEndEvent):
            return Entry(None, self.origin)
        root = self.entry(next(self.events), ())
        next(self.events)
        if not isinstance(after := next(self.events), yaml.StreamEndEvent):
            raise self.refuse(after, "a second YAML document starts here. Keep one to a file.")
        if self.repeats:
            raise InputError(*self.repeats)
        return root

    def entry(self, event: Any, path: tuple[str, ...]) -> Entry:
        before, outer_deepest = self.count, self.deepest
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} needs a complete &{event.anchor} above.")
            entry, size, depth = self.anchors[event.anchor]
            self.grow(event, size, len(path) + depth)
            return entry
        self.deepest = 0
        self.grow(event, 1, len(path))
        if event.tag is not None:
            raise self.refuse(event, f"YAML tags are not read. Remove {event.tag}.")
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value, items = [], []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.append(self.entry(item, (*path, str(len(value)))))
                items.append(item)
            self.refuse_thousands(items)
        else:
            value = event.value if event.style else scalar(event.value)
        entry = Entry(value, self.origin, self.line(event), value is None and not event.value)
        if event.anchor:
            self.anchors[event.anchor] = entry, self.count - before, self.deepest - len(path)
        self.deepest = max(self.deepest, outer_deepest)
        return entry

    def refuse_thousands(self, items: list[Any]) -> None:
        """[1,200, 1,500] would be four numbers, and [1,000] two."""
        pairs = list(itertools.pairwise(items))
        tight = [b.start_mark.index - a.end_mark.index == 1 for a, b in pairs]
        for (a, b), joined in zip(pairs, tight, strict=True):
            text = f"{getattr(a, 'value', '')},{getattr(b, 'value', '')}"
            found = re.fullmatch(r"[1-9]\d{0,2},(\d)\d\d(\.\d*)?", text)
            if joined and found and (found[1] == "0" or not all(tight)):
                message = f"commas separate values, so write {text} without a thousands separator."
                raise self.refuse(a, message)

    def grow(self, event: Any, size: int, depth: int) -> None:
        self.count += size
        self.deepest = max(self.deepest, depth)
        if self.count > limits.YAML_ENTRIES:
            raise self.refuse(event, f"more than the limit of {limits.YAML_ENTRIES:,} entries.")
        if depth > limits.YAML_DEPTH:
            raise self.refuse(event, f"nested deeper than the limit of {limits.YAML_DEPTH} levels.")

    def mapping(self, path: tuple[str, ...]) -> dict[str, Entry]:
        own: dict[str, Entry] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(event, "a key must be a word or a number.")
            key = event.value
            entry = replace(self.entry(next(self.events), (*path, key)), line=self.line(event))
            if key in own:
                first = f" (first on line {own[key].line})" if self.numbered else ""
                message = f"this key is given twice{first}. Keep one."
                self.repeats.append(entry.problem(message, ".".join((*path, key))))
            own[key] = entry
        if shared := own.pop("<<", None):
            for each in shared.value if isinstance(shared.value, list) else [shared]:
                if not isinstance(each.value, dict):
                    raise InputError(shared.problem("'<<' takes an alias of a mapping."))
                own = {**each.value, **own}
        return own


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    pass


def _text(dumper: Any, text: str) -> Any:
    quoted = not isinstance(scalar(text), str)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style="'" if quoted else None)


def _mapping(dumper: Any, mapping: dict[str, Any]) -> Any:
    """Keys that are numbers, such as years and ages, are written without quotes."""
    items = []
    for key, item in mapping.items():
        number = scalar(key)
        items.append((number if type(number) in (int, float) and str(number) == key else key, item))
    return dumper.represent_mapping("tag:yaml.org,2002:map", items)


_Dumper.add_representer(str, _text)
_Dumper.add_representer(dict, _mapping)


def dump(plain: Any, flow: bool | None = None) -> str:
    """YAML that `parse` reads back as the same values."""
    return yaml.dump(
        plain,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=flow,
        width=100,
    )
