"""The arithmetic that defines a derived series, such as `log(consumption / income)`."""

import ast
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from kernels.jit import Floats

_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"log": np.log, "exp": np.exp}


def inputs(formula: str) -> list[str]:
    """The ids of the series that it uses. Raises ValueError if it is not a formula."""
    names: dict[str, float] = {}
    _evaluate(formula, lambda name: names.setdefault(name, 1.0))
    if not names:
        raise ValueError(f"{formula!r} uses no series")
    return list(names)


def shape(formula: str) -> str:
    """The formula with each id replaced by its place in `inputs`, so that renaming keeps it."""
    places = {name: f"x{place}" for place, name in enumerate(inputs(formula))}
    tree = ast.parse(formula.strip(), mode="eval")
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = places.get(node.id, node.id)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value = places[node.value]
    return ast.unparse(tree).replace("'", "")


def evaluate(formula: str, values: Mapping[str, Floats]) -> Floats:
    """The formula's value at each date; not finite where it is undefined."""
    return np.asarray(_evaluate(formula, values.__getitem__), float)


def _evaluate(formula: str, lookup: Callable[[str], Any]) -> Any:
    def value(node: ast.expr) -> Any:
        match node:
            case ast.Name(id=name) | ast.Constant(value=str() as name):
                return lookup(name)
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](value(left), value(right))
            case ast.UnaryOp(operator, operand) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](value(operand))
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise SyntaxError

    try:
        with np.errstate(all="ignore"):
            return value(ast.parse(formula.strip(), mode="eval").body)
    except (SyntaxError, RecursionError, OverflowError):
        raise ValueError(
            f"{formula!r} is not a formula: use series ids (in quotes unless they are plain "
            "words), numbers, + - * / **, log() and exp()"
        ) from None
