"""A permit's equation as a spreadsheet's formula."""

import ast
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace

from calculations.formula import Formula
from calculations.numbers import parse_number
from calculations.spreadsheet.grid import Text
from calculations.spreadsheet.terms import Term, alike, called

_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_COMPARISONS = {
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Gt: (">", operator.gt),
    ast.GtE: (">=", operator.ge),
    ast.Eq: ("=", operator.eq),
    ast.NotEq: ("<>", operator.ne),
}
_NO_VALUE = Term(("NA()",), None)


def translated(formula: Formula, terms: Mapping[str, Term]) -> Term:
    """A sum leaves out a term that has no value, exactly where `Formula.value` does."""
    return _Translation(formula, terms).term(formula.tree, partial=True)


@dataclass(frozen=True)
class _Translation:
    formula: Formula
    terms: Mapping[str, Term]

    def term(self, node: ast.expr, *, partial: bool) -> Term:
        match node:
            case ast.Constant():
                return Term.number(parse_number(self.formula.text[node.col_offset : node.end_col_offset]))
            case ast.Name(id=name) if not self.terms[name].is_missing:
                return self.terms[name]
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                a = self.term(left, partial=partial)
                b = self.term(right, partial=partial and isinstance(op, ast.Add | ast.Mult))
                if partial and isinstance(op, ast.Add) and None in (a.value, b.value):
                    return b if a.value is None else a
                result: Term = _ARITHMETIC[type(op)](a, b)
                return result
            case ast.Call(func=ast.Name(id="min" | "max" as name), args=arguments):
                return called(name.upper(), [self.term(argument, partial=partial) for argument in arguments])
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                text, holds = self.test(test)
                a, b = alike([self.term(branch, partial=partial) for branch in (body, otherwise)])
                return replace(
                    called("MAX", [a, b]),
                    text=("IF(", *text, ",", *a.text, ",", *b.text, ")"),
                    value=None if holds is None else a.value if holds else b.value,
                )
        return _NO_VALUE

    def test(self, node: ast.expr) -> tuple[Text, bool | None]:
        match node:
            case ast.BoolOp(op=op, values=tests):
                texts, answers = zip(*map(self.test, tests), strict=True)
                name, answer = ("AND", all(answers)) if isinstance(op, ast.And) else ("OR", any(answers))
                listed = [part for text in texts for part in (",", *text)][1:]
                return (f"{name}(", *listed, ")"), None if None in answers else answer
            case ast.Compare(left=left, ops=[op], comparators=[right]):
                a, b = alike([self.term(side, partial=False) for side in (left, right)])
                sign, compare = _COMPARISONS[type(op)]
                return (*a.text, sign, *b.text), None if a.value is None or b.value is None else compare(
                    a.value, b.value
                )
        return _NO_VALUE.text, None
