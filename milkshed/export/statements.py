"""A model's symbols and equations in the order declared, each equation written from the source of its rule."""

import ast
import inspect
import linecache
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from types import FunctionType
from typing import Any

import pyomo.environ as pyo
from pyomo.mpec import Complementarity

from milkshed.algebra import Model
from milkshed.export.latex import Writer, escaped, symbol

SYMBOL_KINDS = {"Sets": (pyo.Set, pyo.RangeSet), "Parameters": pyo.Param, "Variables": pyo.Var}


@dataclass(frozen=True)
class Statement:
    name: str
    doc: str
    lines: list[str]  # LaTeX


def symbols(model: Model, kind: str) -> list[tuple[str, str]]:
    found = model.component_objects(SYMBOL_KINDS[kind], descend_into=False)
    return [(one.name, one.doc) for one in found if one.doc]


def statements(model: Model) -> list[Statement]:
    """The equations, followed by the plain functions that they call."""
    found, rules = [], []
    for component in model.component_map().values():
        if component.ctype not in (pyo.Constraint, Complementarity, pyo.Expression, pyo.Objective) or not len(
            component
        ):
            continue
        rule = _rule(component)
        rules += [rule] if rule else []
        lines = _from_rule(component, rule) if rule else _from_first_element(component)
        is_idle = component.ctype is not pyo.Expression and not any(member.active for member in component.values())
        found.append(Statement(component.name, (component.doc or "") + " (not imposed)" * is_idle, lines))
    return found + list(_functions(rules))


def _rule(component: Any) -> FunctionType | None:
    holder = getattr(component, "_init_rule", None) or getattr(component, "_rule", None)
    function = getattr(holder, "_fcn", holder)
    return function if isinstance(function, FunctionType) and _source(function) else None


@lru_cache(256)
def _source(function: FunctionType) -> ast.FunctionDef | ast.Lambda | None:
    code = function.__code__
    for node in ast.walk(ast.parse("".join(linecache.getlines(code.co_filename)))):
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            first_line = min(one.lineno for one in [node, *getattr(node, "decorator_list", [])])
            if (getattr(node, "name", "<lambda>"), first_line) == (code.co_name, code.co_firstlineno):
                return node
    return None


def _read(function: FunctionType) -> tuple[Writer, list[str], list[ast.stmt]]:
    node = _source(function)
    assert node is not None
    body: list[ast.stmt] = [ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body
    known = {}
    for name, value in inspect.getclosurevars(function).nonlocals.items():
        is_pyomo = isinstance(value, pyo.Var | pyo.Param) or getattr(value, "is_expression_type", bool)()
        if is_pyomo and (parsed := _parsed(value)):
            known[name] = parsed
    return Writer(known=known), [argument.arg for argument in node.args.args], body


def _from_rule(component: Any, rule: FunctionType) -> list[str]:
    writer, (model_name, *indices), body = _read(rule)
    writer.model_name = model_name
    listed = ", ".join(map(symbol, indices))
    lines = writer.lines(body, _defined(component, listed))
    sets = [part.name for part in component.index_set().subsets()] if indices else []
    if sets and all(name.isidentifier() for name in sets):
        members = f"({listed})" if len(indices) > 1 else listed
        lines.append(rf"\text{{for }} {members} \in " + r" \times ".join(map(symbol, sets)))
    return lines


def _defined(component: Any, indices: str) -> str | None:
    if component.ctype is pyo.Objective:
        return (r"\max\ " if next(iter(component.values())).sense == pyo.maximize else r"\min\ ") + symbol(
            component.name
        )
    return f"{{{symbol(component.name)}}}_{{{indices}}}" if component.ctype is pyo.Expression else None


def _from_first_element(component: Any) -> list[str]:
    """For a component that was given expressions and no rule."""
    first = next(iter(component.values()))
    built = "complements({}, {})".format(*first._args) if component.ctype is Complementarity else first.expr
    parsed = _parsed(built)
    lines = (
        Writer().lines([ast.Return(parsed)], _defined(component, ""))
        if parsed
        else [rf"\texttt{{{escaped(str(built))}}}"]
    )
    return lines + [rf"\text{{and {len(component) - 1} more}}"] * (len(component) > 1)


def _parsed(expression: Any) -> ast.expr | None:
    with suppress(SyntaxError, RecursionError):
        return ast.parse(str(expression), mode="eval").body
    return None


def _functions(rules: list[FunctionType]) -> Iterator[Statement]:
    callers, seen = list(rules), set(rules)
    for caller in callers:  # grows as functions are found
        names = [node.id for node in ast.walk(_source(caller) or ast.Pass()) if isinstance(node, ast.Name)]
        for function in map(caller.__globals__.get, names):
            if not isinstance(function, FunctionType) or function in seen or function.__module__.startswith("pyomo"):
                continue
            seen.add(function)
            lines = []
            # The source of ces and box_cox is mostly about their limits, and their descriptions give the algebra.
            if function.__module__ != "milkshed.algebra" and _source(function):
                callers.append(function)
                writer, arguments, body = _read(function)
                lines = writer.lines(body, writer.call(function.__name__, [ast.Name(name) for name in arguments]))
            yield Statement(function.__name__, " ".join((inspect.getdoc(function) or "").split()), lines)
