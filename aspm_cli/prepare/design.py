"""The sparse design matrix of a formula, built by formulaic."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError
from scipy import sparse

from aspm_cli.prepare.formula import Formula, Part, Term
from aspm_cli.prepare.logbook import Covariate
from aspm_cli.prepare.records import Factor

MOST_COLUMNS = 5_000
TRANSFORMS = {"log": np.log, "sqrt": np.sqrt}


@dataclass(frozen=True)
class Design:
    """matrix[record, column]. Column 0 is the intercept, and each term has a run of the rest."""

    matrix: sparse.csc_matrix
    columns: dict[Term, range]
    names: list[str]


def build_design(formula: Formula, covariates: Mapping[Part, Covariate]) -> Design:
    """Raises ValueError, worded for the user."""
    _check_sizes(formula, covariates)
    data, code = {}, {}
    for i, part in enumerate(formula.parts):
        values = covariates[part]
        if isinstance(values, Factor):
            data[f"x{i}"] = pd.Categorical.from_codes(values.codes, range(len(values.levels)))
        else:
            data[f"x{i}"] = TRANSFORMS.get(part.function, np.asarray)(values)
        code[part] = part.code(f"x{i}")
    text = " + ".join(":".join(code[part] for part in term) for term in formula.terms)
    try:
        built = formulaic.Formula(text, _ordering="none").get_model_matrix(
            pd.DataFrame(data), context={}, output="sparse", na_action="raise"
        )
    except (FormulaicError, ValueError) as error:
        reason = str(error.__cause__ or error).rstrip(".")
        raise ValueError(f"a curve cannot be built ({reason}). Change its 'df'.") from None

    sizes = [len(each.columns) for each in built.model_spec.structure]
    stops = np.cumsum(sizes).tolist()
    columns = dict(zip(formula.terms, map(range, stops[:-1], stops[1:]), strict=True))
    names = [_users_name(name, formula.parts, covariates) for name in built.model_spec.column_names]
    return Design(sparse.csc_matrix(built.__wrapped__, dtype=float), columns, names)


def _check_sizes(formula: Formula, covariates: Mapping[Part, Covariate]) -> None:
    widths = {}
    for part, values in covariates.items():
        if isinstance(values, Factor):
            distinct = widths[part] = len(values.levels)
        else:
            distinct = len(np.unique(values))
            widths[part] = int(part.settings[0][1]) if part.settings else 1
        if distinct < 2:
            remedy = "An index needs two years" if part.column == "year" else "Remove the term"
            raise ValueError(f"'{part.column}' is the same in every record that is kept. {remedy}.")
        if part.settings and distinct <= widths[part]:
            raise ValueError(f"'{part.column}' has only {distinct} values, too few for {part}.")
    count = sum(math.prod(widths[part] for part in term) for term in formula.terms)
    if count > MOST_COLUMNS:
        widest = max(widths, key=widths.__getitem__)
        raise ValueError(
            f"this has about {count:,} coefficients, over the limit of {MOST_COLUMNS:,}. "
            f"'{widest}' alone has {widths[widest]:,}. Bin it, or remove an interaction."
        )


def _users_name(name: str, parts: list[Part], covariates: Mapping[Part, Covariate]) -> str:
    pieces = []
    for piece in name.split(":"):
        if found := re.search(r"\bx(\d+)\b.*?(?:\[(?:T\.)?(\d+)\])?$", piece):
            part, level = parts[int(found[1])], found[2]
            if isinstance(values := covariates[part], Factor):
                level = values.levels[int(level)]
            piece = f"{part}[{level}]" if level else str(part)
        pieces.append(piece)
    return ":".join(pieces)
