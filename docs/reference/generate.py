"""Writes the reference pages and the JSON Schema from the code. Run it with no arguments."""

import enum
import inspect
import json
import types
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from pydantic.fields import FieldInfo
from typer.models import OptionInfo

from aspm_cli.cli.main import app
from aspm_cli.prepare.cpue_file import CpueFile
from aspm_cli.prepare.discards_file import DiscardsFile
from aspm_cli.prepare.r_prior_file import RPriorFile
from aspm_cli.scenario.grid_file import GridFile
from aspm_cli.scenario.mse_file import MseFile
from aspm_cli.scenario.nodes import Node, TableFile, forms
from aspm_cli.scenario.placing import declared_domains
from aspm_cli.scenario.schema import Scenario
from aspm_cli.scenario.values import KINDS, SINGLE_YEARS, CurveForm, Series, ValueNode

NOTICE = "<!-- Written by generate.py. Edit the descriptions in the code. -->\n"
OTHER_FILES = (GridFile, MseFile, DiscardsFile, CpueFile, RPriorFile)
SELECTORS = ("form", "kind")
PLAIN = {bool: ["boolean"], int: ["number"], float: ["number"], str: ["string", "number"]}


def members(base: type[Node]) -> list[type[Node]]:
    """The classes that may stand where `base` is asked for."""
    if base is ValueNode:
        return [*reversed(KINDS), *forms(CurveForm).values()]
    if base is TableFile or any(key in base.model_fields for key in SELECTORS):
        return [base]
    return [each for key in SELECTORS for each in forms(base, key).values()] or [base]


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if typing.get_origin(annotation) is not typing.Literal:
        for each in typing.get_args(annotation):
            yield from parts(each)


def bases_in(field: FieldInfo) -> list[type[Node]]:
    found = parts(field.annotation)
    return [each for each in found if inspect.isclass(each) and issubclass(each, Node)]


def fields_of(kind: type[Node]) -> dict[str, FieldInfo]:
    kind.model_rebuild()
    return {key: field for key, field in kind.model_fields.items() if key != SINGLE_YEARS}


def reached(roots: tuple[type[Node], ...]) -> list[type[Node]]:
    """Every class that the roots lead to, each family together, and the kinds of value last."""
    found: dict[type[Node], None] = {}

    def visit(base: type[Node]) -> None:
        new = [each for each in members(base) if each not in found]
        found.update(dict.fromkeys(new))
        for kind in new:
            for field in fields_of(kind).values():
                for each in bases_in(field):
                    if each is not ValueNode:
                        visit(each)

    for root in (*roots, ValueNode):
        visit(root)
    return list(found)


def word_of(kind: type[Node]) -> str:
    """Such as `form: logistic`, for a class that a word selects."""
    keys = (key for key in SELECTORS if key in kind.model_fields)
    words = ((key, typing.get_args(kind.model_fields[key].annotation)) for key in keys)
    return next((f"{key}: {each[0]}" for key, each in words if len(each) == 1), "")


def takes(kind: type[Node], key: str, field: FieldInfo, page: dict[type[Node], str]) -> str:
    if ValueNode in bases_in(field):
        domain = declared_domains(kind)[key]
        details = [str(domain or ""), domain and domain.by and "by " + ", ".join(domain.by)]
        details.append(domain and domain.profiled and "or `profiled`")
        return "; ".join(["[value](../scenarios.md#values)", *filter(None, details)])
    links = [
        f"[{word_of(each).partition(' ')[2] or each.__name__}]"
        f"({page[each]}#{each.__name__.lower()})"
        for base in bases_in(field)
        for each in members(base)
    ]
    literals = (
        each for each in parts(field.annotation) if typing.get_origin(each) is typing.Literal
    )
    words = [f"`{str(word).lower()}`" for each in literals for word in typing.get_args(each)]
    return ", ".join(links + words)


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "needed"
    shown = isinstance(field.default, bool | int | float | str) or field.default not in (
        None,
        [],
        {},
    )
    return f"`{json.dumps(field.default).strip(chr(34))}`" if shown else ""


def keys_page(title: str, name: str, page: dict[type[Node], str]) -> str:
    lines = [NOTICE, f"# {title}\n"]
    for kind in (each for each in page if page[each] == name):
        word = word_of(kind)
        lines += [
            f"## {kind.__name__}\n",
            f"`{word}`. " * bool(word) + inspect.cleandoc(kind.__doc__ or "") + "\n",
        ]
        rows = [
            f"| `{key}` | {default_of(field)} | "
            f"{takes(kind, key, field, page).replace(name + '#', '#')} | {field.description} |"
            for key, field in fields_of(kind).items()
            if not word.startswith(key + ":")
        ]
        if rows:
            lines += ["| Key | Default | Takes | Meaning |", "|---|---|---|---|", *rows, ""]
    return "\n".join(lines)


def schema_of(annotation: Any) -> dict[str, Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return schema_of(arguments[0])
    if origin is typing.Literal:
        return {"enum": list(arguments)}
    if origin in (typing.Union, types.UnionType):
        return {"anyOf": [schema_of(each) for each in arguments if each is not type(None)]}
    if origin is dict:
        return {"type": "object", "additionalProperties": removable(schema_of(arguments[1]))}
    if origin is list:
        return {
            "anyOf": [{"type": "array", "items": schema_of(arguments[0])}, schema_of(arguments[0])]
        }
    if origin is tuple:  # ranges of years, and bounds
        return {"type": ["array", "string", "number"]}
    if annotation in PLAIN:
        return {"type": PLAIN[annotation]}
    if annotation is ValueNode:
        return {"$ref": "#/definitions/Value"}
    choices = [{"$ref": f"#/definitions/{each.__name__}"} for each in members(annotation)]
    has_short_form = annotation.expand.__func__ is not Node.expand.__func__
    return {"anyOf": choices + [{"type": ["string", "number"]}] * has_short_form}


def removable(schema: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}]}


def json_schema() -> str:
    """No key is required, since a file may leave any to the one that it extends."""
    value = [{"$ref": f"#/definitions/{each.__name__}"} for each in members(ValueNode)]
    definitions: dict[str, Any] = {
        "Value": {"anyOf": [{"type": "number"}, {"const": "profiled"}, *value]}
    }
    for kind in reached((Scenario,)):
        definitions[kind.__name__] = {
            "type": "object",
            "additionalProperties": False,
            "properties": {
                key: {
                    "description": field.description or "",
                    **removable(schema_of(field.annotation)),
                }
                for key, field in fields_of(kind).items()
            },
        }
        if issubclass(kind, Series):
            definitions[kind.__name__]["patternProperties"] = {
                r"^\d+$": removable(schema_of(ValueNode))
            }
    root = definitions.pop("Scenario")
    root["properties"] |= {
        "extends": {"description": "The scenario that this one changes.", "type": "string"},
        "set": {"description": "Changes by path, as `--set` makes them.", "type": "object"},
    }
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "aspm scenario", **root}
    entries = ",\n".join(
        f"{json.dumps(name)}: {json.dumps(each)}" for name, each in definitions.items()
    )
    return f'{json.dumps(head)[:-1]},\n"definitions": {{\n{entries}\n}}}}\n'


def commands(group: typer.Typer, prefix: str) -> Iterator[str]:
    for command in group.registered_commands:
        function: Any = command.callback
        usage, rows = [prefix, command.name or function.__name__.replace("_", "-")], []
        name = " ".join(usage)
        for key, each in inspect.signature(function, eval_str=True).parameters.items():
            kind, info = typing.get_args(each.annotation)
            enums = (part for part in parts(kind) if isinstance(part, enum.EnumMeta))
            words = info.metavar or "|".join(word.value for part in enums for word in part)
            if isinstance(info, OptionInfo):
                flag = (
                    info.default if isinstance(info.default, str) else "--" + key.replace("_", "-")
                )
                words = f"{flag} {words}".strip()
            else:
                usage.append(words)
            default = "" if each.default in (None, False, each.empty) else each.default
            words = words.replace("|", "\\|")
            rows.append(f"| `{words}` | {getattr(default, 'value', default)} | {info.help} |")
        yield f"## {name}\n\n    {' '.join(usage)} [OPTIONS]\n\n{inspect.getdoc(function)}\n"
        yield from ("| Option | Default | Meaning |", "|---|---|---|", *rows, "")
    for inner in group.registered_groups:
        yield from commands(inner.typer_instance, f"{prefix} {inner.name}")


def pages() -> dict[str, str]:
    page = dict.fromkeys(reached((Scenario,)), "scenario.md")
    page |= {each: "other-files.md" for each in reached(OTHER_FILES) if each not in page}
    return {
        "scenario.md": keys_page("Scenario keys", "scenario.md", page),
        "other-files.md": keys_page(
            "Keys of grid, procedure, logbook and prior files", "other-files.md", page
        ),
        "commands.md": "\n".join([NOTICE, "# Commands\n", *commands(app, "aspm")]),
        "scenario.schema.json": json_schema(),
    }


if __name__ == "__main__":
    for file, text in pages().items():
        Path(__file__).with_name(file).write_text(text, "utf-8")
