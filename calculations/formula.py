"""A permit's equation: an allow-list over Python's syntax tree, checked for units when the pack is loaded."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from calculations.errors import InputError, quoted, refusal, suggestion
from calculations.numbers import parse_number, settled
from calculations.units import Dimensions, Unit, combined

LONGEST_FORMULA = 1000
MOST_NODES = 400
# Formulas that feed each other could otherwise overflow.
LARGEST_EXPONENT = 100
_FUNCTIONS: dict[str, Callable[[list[Decimal]], Decimal]] = {"min": min, "max": max}
COMPARISONS: dict[type[ast.cmpop], Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_GRAMMAR = "Use names, numbers, + - * /, brackets, min, max, comparisons, and, or, and `a if test else b`."


@dataclass(frozen=True)
class Formula:
    text: str
    tree: ast.expr

    @classmethod
    def parse(cls, text: str) -> "Formula":
        text = " ".join(text.split())
        if len(text) > LONGEST_FORMULA or not text.isascii() or "#" in text:
            raise refusal("The formula is too long, or holds an unusual character.", _GRAMMAR)
        try:
            tree = ast.parse(text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise refusal(f"{quoted(text)} is not a formula.", _GRAMMAR) from None
        if sum(1 for _ in ast.walk(tree)) > MOST_NODES:
            raise refusal("The formula is too long.", "Give parts of it their own names.")
        return cls(text, tree)

    @property
    def names(self) -> list[str]:
        called = [n.func for n in ast.walk(self.tree) if isinstance(n, ast.Call)]
        found = sorted((n.col_offset, n.id) for n in ast.walk(self.tree) if isinstance(n, ast.Name) and n not in called)
        return list(dict.fromkeys(name for _, name in found))

    def check(self, units: Mapping[str, Unit], result: Unit) -> None:
        if self._dimensions(self.tree, units) not in (None, result.dimensions):
            remedy = "Check the unit of each name. Leave out conversion constants such as 2,000: units convert."
            raise refusal(f"The formula does not come out in {result.text or 'a plain number'}.", remedy)

    def check_test(self, units: Mapping[str, Unit]) -> None:
        self._check_test(self.tree, units)

    def value(self, values: Mapping[str, Decimal | None], *, whole: bool = False) -> Decimal | None:
        """In base units. None is unknown: a sum leaves such a term out, unless the whole is asked for."""
        value = self._value(self.tree, values, partial=not whole)
        return None if value and abs(value.adjusted()) > LARGEST_EXPONENT else value

    def holds(self, values: Mapping[str, Decimal | None]) -> bool | None:
        return self._holds(self.tree, values)

    def number(self, node: ast.Constant) -> Decimal:
        # Read from the text, since the tree holds a float.
        return parse_number(self.text[node.col_offset : node.end_col_offset])

    def _dimensions(self, node: ast.expr, units: Mapping[str, Unit]) -> Dimensions | None:
        """None for a literal zero, which fits every unit."""
        match node:
            case ast.Constant():
                return frozenset() if self.number(node) else None
            case ast.Name(id=name):
                if name not in units:
                    remedy = suggestion(name, units, otherwise="Declare a name before it is used.")
                    raise refusal(f"The formula uses the unknown name {quoted(name)}.", remedy)
                return units[name].dimensions
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
                a, b = self._dimensions(left, units), self._dimensions(right, units)
                return None if a is None or b is None else combined(a, b, 1 if isinstance(op, ast.Mult) else -1)
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
                return self._shared(node, [left, right], units)
            case ast.Call(func=ast.Name(id=name), args=[_, _, *_] as arguments, keywords=[]) if name in _FUNCTIONS:
                return self._shared(node, arguments, units)
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                self._check_test(test, units)
                return self._shared(node, [body, otherwise], units)
        raise self._not_allowed(node)

    def _check_test(self, node: ast.expr, units: Mapping[str, Unit]) -> None:
        match node:
            case ast.BoolOp(values=tests):
                for test in tests:
                    self._check_test(test, units)
            case ast.Compare(left=left, ops=[op], comparators=[right]) if type(op) in COMPARISONS:
                self._shared(node, [left, right], units)
            case _:
                raise self._not_allowed(node)

    def _shared(self, whole: ast.expr, parts: list[ast.expr], units: Mapping[str, Unit]) -> Dimensions | None:
        kinds = {self._dimensions(part, units) for part in parts} - {None}
        if len(kinds) > 1:
            remedy = "Only amounts of one kind can be added or compared. Check the unit of each name."
            raise refusal(f"The units do not balance in {quoted(ast.unparse(whole))}.", remedy)
        return next(iter(kinds), None)

    def _not_allowed(self, node: ast.expr) -> InputError:
        return refusal(f"{quoted(self.text[node.col_offset : node.end_col_offset])} is not allowed there.", _GRAMMAR)

    def _value(self, node: ast.expr, values: Mapping[str, Decimal | None], *, partial: bool) -> Decimal | None:
        """`partial` is off wherever a smaller part would make the whole larger, so a partial sum is a lower bound."""
        match node:
            case ast.Constant():
                return self.number(node)
            case ast.Name(id=name):
                return values[name]
            case ast.BinOp(left=left, op=op, right=right):
                a = self._value(left, values, partial=partial)
                b = self._value(right, values, partial=partial and isinstance(op, ast.Add | ast.Mult))
                if a is None or b is None:
                    return (b if a is None else a) if partial and isinstance(op, ast.Add) else None
                if isinstance(op, ast.Div):
                    return a / b if b else None
                return a + b if isinstance(op, ast.Add) else a - b if isinstance(op, ast.Sub) else a * b
            case ast.Call(func=ast.Name(id=name), args=arguments):
                parts = [self._value(argument, values, partial=partial) for argument in arguments]
                known = [part for part in parts if part is not None]
                return _FUNCTIONS[name](known) if len(known) == len(parts) else None
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                holds = self._holds(test, values)
                return None if holds is None else self._value(body if holds else otherwise, values, partial=partial)
        raise self._not_allowed(node)

    def _holds(self, node: ast.expr, values: Mapping[str, Decimal | None]) -> bool | None:
        match node:
            case ast.BoolOp(op=op, values=tests):
                answers = [self._holds(test, values) for test in tests]
                return None if None in answers else all(answers) if isinstance(op, ast.And) else any(answers)
            case ast.Compare(left=left, ops=[op], comparators=[right]):
                a, b = (self._value(side, values, partial=False) for side in (left, right))
                return None if a is None or b is None else bool(COMPARISONS[type(op)](settled(a), settled(b)))
        raise self._not_allowed(node)
