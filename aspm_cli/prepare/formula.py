"""Checks a model formula against a short grammar, and writes it afresh for formulaic.

Formulaic evaluates Python, so none of the user's text reaches it: only our own names for the
columns, the functions and arguments listed here, and numbers.
"""

import ast
import re
from dataclasses import dataclass, field

from aspm_cli.scenario.errors import suggest

LONGEST = 2000
MOST_TERMS = 200
MOST_DF = 50
# The settings of each function. The first may be given without its name.
FUNCTIONS = {
    "C": (),
    "I": (),
    "log": (),
    "sqrt": (),
    "poly": ("degree",),
    "bs": ("df", "degree"),
    "cr": ("df",),
    "cc": ("df", "lower_bound", "upper_bound"),
}
ALWAYS_FACTORS = ("year", "month", "vessel", "period")
_EXAMPLE = "log(catch / hours) ~ year + month + vessel"


@dataclass(frozen=True)
class Part:
    """A column, perhaps inside a function."""

    column: str
    function: str = ""
    settings: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        inside = ", ".join([self.column, *(f"{name}={value:g}" for name, value in self.settings)])
        return f"{self.function}({inside})" if self.function else inside

    def code(self, variable: str) -> str:
        """For formulaic, given our name for the column once any logarithm or root is taken."""
        if not self.settings:
            return variable
        arguments = [variable, *(f"{name}={value!r}" for name, value in self.settings)]
        if self.function in ("cr", "cc"):  # these would otherwise repeat the intercept
            arguments.append("constraints='center'")
        return f"{self.function}({', '.join(arguments)})"


Term = tuple[Part, ...]
YEAR = Part("year")


@dataclass(frozen=True)
class Formula:
    """ln(catch / product of efforts) ~ terms. Year comes first, and interactions last."""

    catch: str
    efforts: list[str]
    terms: list[Term] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        return list(dict.fromkeys(part for term in self.terms for part in term))


def name_of(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: str) -> Formula:
    """Raises ValueError, worded for the user."""
    text = " ".join(text.split())
    if len(text) > LONGEST:
        raise ValueError(f"this is longer than the limit of {LONGEST} characters.")
    if odd := re.search(r"[^\w ~+*/:(),=.-]|\*\*", text):
        raise ValueError(f"'{odd[0]}' is not allowed. Join terms with +, : and *.")
    if text.count("~") != 1:
        raise ValueError(f"expected one ~, as in {_EXAMPLE}.")
    text = re.sub(rf"(?i)\b({'|'.join(ALWAYS_FACTORS)})\b", lambda name: name[0].lower(), text)
    try:
        # ** stands in for the colon, since it also binds tighter than *. Parsing runs nothing.
        left, right = (
            ast.parse(side.strip().replace(":", "**"), mode="eval").body for side in text.split("~")
        )
        catch, efforts = _response(left)
        terms = sorted(_terms(right), key=lambda term: (term != (YEAR,), len(term)))
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(
            f"this cannot be read. Write it as in {_EXAMPLE}, and give any column whose name is "
            "not a plain word another under records.columns."
        ) from None
    if terms[0] != (YEAR,):
        raise ValueError("the index is the effect of 'year'. Add that term.")
    for term in terms[1:]:
        if any(part.column == "year" for part in term):
            raise ValueError(
                f"with '{name_of(term)}' there is no single effect of each year to be the index. "
                "Remove it, or fit each group of records apart."
            )
        if any(part.column == catch for part in term):
            raise ValueError(f"'{catch}' is the response, so it cannot be a term. Remove it.")
    return Formula(catch, efforts, terms)


def _shown(node: ast.AST) -> str:
    return ast.unparse(node).replace(" ** ", ":")[:60]


def _response(node: ast.expr) -> tuple[str, list[str]]:
    def product(node: ast.expr) -> list[str]:
        match node:
            case ast.Name(name):
                return [name]
            case ast.BinOp(left, ast.Mult(), right):
                return product(left) + product(right)
        raise wrong

    wrong = ValueError(
        "left of the ~ must be log(CATCH), log(CATCH / EFFORT) or log(CATCH / (A * B)), "
        f"not '{_shown(node)}'."
    )
    match node:
        case ast.Call(ast.Name("log"), [inside], []):
            efforts: list[str] = []
            while isinstance(inside, ast.BinOp) and isinstance(inside.op, ast.Div):
                efforts = product(inside.right) + efforts
                inside = inside.left
            if isinstance(inside, ast.Name):
                return inside.id, efforts
    raise wrong


def _terms(node: ast.expr) -> list[Term]:
    match node:
        case ast.Name(name):
            return [(Part(name),)]
        case ast.Call(ast.Name(function)):
            return [(_call(function, node),)]
        case ast.BinOp(left, ast.Add() | ast.Mult() | ast.Pow() as operator, right):
            a, b = _terms(left), _terms(right)
            found = [] if isinstance(operator, ast.Pow) else a + b
            if not isinstance(operator, ast.Add):
                found += [tuple(dict.fromkeys(x + y)) for x in a for y in b]
            distinct: dict[frozenset[Part], Term] = {}
            for term in found:
                distinct.setdefault(frozenset(term), term)
            if len(distinct) > MOST_TERMS:
                raise ValueError(f"this has more than the limit of {MOST_TERMS} terms.")
            return list(distinct.values())
    raise ValueError(
        f"'{_shown(node)}' is not allowed. A term is a column or a function of one "
        f"({', '.join(FUNCTIONS)}), and terms are joined with +, : and *."
    )


def _call(function: str, node: ast.Call) -> Part:
    if function not in FUNCTIONS:
        raise ValueError(f"there is no function '{function}'. {suggest(function, FUNCTIONS)}")
    allowed = FUNCTIONS[function]
    usage = f"{function}(COLUMN{f', {allowed[0]}=4' if allowed else ''})"
    wrong = ValueError(f"'{_shown(node)}' is not allowed. Write it as in {usage}.")
    if not node.args or not isinstance(node.args[0], ast.Name) or len(node.args) > 2:
        raise wrong
    given = [(allowed[0] if allowed else None, each) for each in node.args[1:]]
    given += [(each.arg, each.value) for each in node.keywords]
    settings: dict[str, float] = {}
    for name, value in given:
        written = ast.unparse(value)
        if name is None or name not in allowed or name in settings:
            raise wrong
        if name.endswith("_bound") and re.fullmatch(r"-?\d{1,9}(\.\d+)?", written):
            settings[name] = float(written)
        elif written.isdecimal() and 1 <= int(written) <= MOST_DF:
            settings[name] = int(written)
        else:
            raise ValueError(f"'{name}' of {function} must be a plain number, 1 to {MOST_DF}.")
    if allowed and allowed[0] not in settings:
        raise wrong
    if settings.get("df") == 1:
        raise ValueError(f"'{_shown(node)}' is no curve. Give a 'df' of 2 or more.")
    if function == "cc" and len(settings) < len(allowed):
        raise ValueError(
            "cc needs the two values that are the same point of the cycle, as in "
            "cc(month, df=4, lower_bound=0, upper_bound=12)."
        )
    if function == "C" and node.args[0].id == "year":
        return YEAR
    ordered = tuple((name, settings[name]) for name in allowed if name in settings)
    return Part(node.args[0].id, function, ordered)
