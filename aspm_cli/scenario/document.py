"""Puts a scenario together from its file, the files that it extends, and changes by path."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from aspm_cli.scenario import limits
from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.scenario.text import decode, read_bytes
from aspm_cli.scenario.values import TABLE_KEYS, kind_of_mapping
from aspm_cli.scenario.yaml_tree import Entry, Origin, parse

# These describe one file, so a scenario does not take them from its base.
NOT_INHERITED = ("name", "description")


# Keys whose value may be one word, with the key that the word is short for.
_SHORT_FORMS = {"likelihood": "form", "prior": "form", "catch": "file"}


@dataclass(frozen=True)
class Change:
    """Replace whatever is at a dotted path. A null value removes it."""

    path: str
    entry: Entry

    @classmethod
    def parse(cls, text: str, option: str = "--set") -> "Change":
        path, equals, value = text.partition("=")
        source = f"{option} {text}"
        if not (equals and path.strip() and value.strip()):
            example = "stocks.NAME.natural_mortality=0.25"
            raise InputError(Problem(f"write PATH=VALUE, as in {example}.", source))
        return cls(path.strip(), parse(value, Origin(source, Path()), numbered=False))

    @classmethod
    def of(cls, path: str, value: Any, source: str = "changes") -> "Change":
        return cls(path, Entry.of(value, Origin(source, Path())))


def local_path(entry: Entry) -> Path:
    """The file that an entry names, counted from the folder of the file that holds the entry."""
    path = entry.origin.folder / os.path.expanduser(str(entry.value).replace("\\", "/"))
    tidy = Path(os.path.normpath(path))
    return tidy if os.path.realpath(tidy) == os.path.realpath(path) else path


def read_yaml(path: Path, named_by: Entry | None = None) -> Entry:
    """A file that holds a mapping."""
    try:
        content = read_bytes(path, limits.YAML_BYTES)
    except OSError as error:
        raise InputError(
            named_by.problem(str(error)) if named_by else Problem(str(error))
        ) from None
    root = parse(decode(content, str(path)), Origin(str(path), path.parent))
    if not isinstance(root.value, dict):
        raise InputError(root.problem("expected YAML lines of the form 'key: value'."))
    return root


def read_document(path: Path, chain: Sequence[Path] = (), named_by: Entry | None = None) -> Entry:
    """The file laid over everything that it extends, with its `set` block applied."""
    if named_by and (
        path.resolve() in map(Path.resolve, chain) or len(chain) > limits.EXTENDS_DEPTH
    ):
        loop = " -> ".join(each.name for each in (*chain, path))
        raise InputError(named_by.problem(f"the files never reach a base: {loop}.", "extends"))
    root = read_yaml(path, named_by)
    own = dict(root.value)
    bases, changes = own.pop("extends", None), own.pop("set", None)
    merged = replace(root, value={})
    if bases is not None:
        for base in bases.value if isinstance(bases.value, list) else [bases]:
            if not isinstance(base.value, str):
                raise InputError(base.problem("expected the name of a file.", "extends"))
            inherited = read_document(local_path(base), (*chain, path), base)
            kept = {key: item for key, item in inherited.value.items() if key not in NOT_INHERITED}
            merged = merge(merged, replace(inherited, value=kept))
    merged = replace(root, value=merge(merged, replace(root, value=own)).value)
    return merged if changes is None else apply(merged, changes_in(changes, "set"))


def changes_in(block: Entry, key: str) -> list[Change]:
    if not isinstance(block.value, dict):
        raise InputError(block.problem("expected lines of the form 'PATH: VALUE'.", key))
    return [Change(path, entry) for path, entry in block.value.items()]


def merge(base: Entry | None, over: Entry, path: tuple[str, ...] = ()) -> Entry:
    """Mappings merge key by key, unless they are different kinds of thing. Tables do not merge."""
    if not isinstance(over.value, dict):
        return over
    items: dict[str, Entry] = {}
    if base and isinstance(base.value, dict) and not (path and path[-1] in TABLE_KEYS):
        kinds = {kind_of_mapping(each.plain()) for each in (base, over)} - {None}
        if len(kinds) < 2 or len(path) < 2:
            items = dict(base.value)
    for key, entry in over.value.items():
        if entry.value is None and key in items:
            _refuse_blank(entry, ".".join((*path, key)))
            del items[key]
        else:
            items[key] = merge(items.get(key), entry, (*path, key))
    return replace(over, value=items)


def _refuse_blank(entry: Entry, path: str) -> None:
    """A key whose lines were all commented out must not remove what it inherits."""
    if entry.blank:
        message = "this key has no value. Write null to remove it, or delete the line to keep it."
        raise InputError(entry.problem(message, path))


def apply(root: Entry, changes: Iterable[Change]) -> Entry:
    for change in changes:
        root = _changed(root, change.path, change)
    return root


def split_path(keys: Iterable[str], path: str) -> tuple[str, str]:
    """The first key of a dotted path, and the rest. A key that exists may itself hold dots."""
    known = [key for key in keys if path == key or path.startswith(key + ".")]
    head = max(known, key=len) if known else path.partition(".")[0]
    return head, path[len(head) + 1 :]


def _changed(parent: Entry, path: str, change: Change) -> Entry:
    def refuse(message: str) -> InputError:
        return InputError(change.entry.problem(message, change.path))

    is_list = isinstance(parent.value, list)
    if not is_list and not isinstance(parent.value, dict):
        above = change.path.removesuffix(path).rstrip(".")
        raise refuse(f"{above} is {parent.value!r}, which has no '{path}'. Set {above} as a whole.")
    items = {str(i): item for i, item in enumerate(parent.value)} if is_list else dict(parent.value)
    head, rest = split_path(items, path)
    removing = change.entry.value is None
    named = change.path.removesuffix(path) in ("stocks.", "fleets.", "observations.", "penalties.")
    if head not in items and (is_list or removing or (rest and named)):
        raise refuse(f"there is no '{head}' here. {suggest(head, items)}")
    if rest and head in _SHORT_FORMS and head in items and isinstance(items[head].value, str):
        items[head] = replace(items[head], value={_SHORT_FORMS[head]: items[head]})
    if rest:
        items[head] = _changed(items.get(head) or replace(change.entry, value={}), rest, change)
    elif removing:
        _refuse_blank(change.entry, change.path)
        del items[head]
    else:
        items[head] = change.entry
    return replace(parent, value=list(items.values()) if is_list else items)
