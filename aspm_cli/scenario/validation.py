"""Validates a YAML tree against a schema, and words what is wrong for the user."""

from typing import Any, TypeVar

from pydantic import ValidationError

from aspm_cli.scenario.errors import InputError, Problem, suggest
from aspm_cli.scenario.nodes import Node, Place
from aspm_cli.scenario.values import SINGLE_YEARS
from aspm_cli.scenario.yaml_tree import Entry

Root = TypeVar("Root", bound=Node)


def validate(schema: type[Root], root: Entry) -> Root:
    plain = root.plain()
    classes: dict[int, type[Node]] = {}
    try:
        return schema.model_validate(plain, context=classes)
    except ValidationError as error:
        errors = error.errors(include_url=False)
    worded = [_word(each, root, plain, classes) for each in errors]
    # A key that is missing because it was misspelt is one problem, not two.
    meant = {key for _, key in worded if key}
    problems = [problem for problem, _ in worded if problem.key not in meant]
    raise InputError(*sorted(problems, key=lambda each: (each.source, each.line or 0)))


def _word(
    error: Any, root: Entry, plain: Any, classes: dict[int, type[Node]]
) -> tuple[Problem, str | None]:
    """The problem, and the path that a misspelt key probably stands for."""
    place, parent, data = Place((), root), None, plain
    for key in error["loc"]:
        is_shorthand = not isinstance(data, list if isinstance(key, int) else dict)
        if key == SINGLE_YEARS or (place.written and is_shorthand):
            continue
        place, parent = place.down(str(key)), data
        data = data[key] if place.written else None
    kind, last = error["type"], place.path[-1] if place.path else ""
    owner = classes.get(id(parent))
    if kind == "extra_forbidden":
        known = [key for key in owner.model_fields if key != SINGLE_YEARS] if owner else []
        hint = suggest(last, known)
        meant = next(
            (key for key in known if f"'{key}'?" in hint and key not in (parent or ())), None
        )
        return place.problem(f"unknown key. {hint}"), meant and ".".join((*place.path[:-1], meant))
    if kind == "missing":
        about = owner.model_fields[last].description if owner else None
        return place.problem(f"this key is missing. Add it. {about or ''}".strip()), None
    if kind == "value_error":
        return place.problem(str(error["ctx"]["error"])), None
    if kind in ("model_type", "dict_type"):
        message = "expected a mapping of 'key: value' entries"
    else:
        message = error["msg"].replace("Input should be", "expected").replace("Input s", "s")
        message = message.partition(", unable")[0].partition(" after validation")[0]
    found = "nothing" if error["input"] is None else repr(error["input"])
    return place.problem(f"{message}, but found {found[:60]}."), None
