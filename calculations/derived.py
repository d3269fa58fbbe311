"""The readings of a monitor that is worked out from others, a column at a time."""

import ast
import operator
from collections.abc import Callable, Mapping
from datetime import timedelta

import polars as pl

from calculations.formula import COMPARISONS, Formula

# Two loggers rarely stamp the same second. Any longer, and the next minute's reading would fill a hole.
SAME_TIME = timedelta(seconds=30)
# Enough to drop the noise of floating point, and no digit that a logger wrote.
_DIGITS = 13
_ARITHMETIC: dict[type[ast.operator], Callable[[pl.Expr, pl.Expr], pl.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


def worked_out(formula: Formula, inputs: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A reading wherever each input has one at the same time and the result is a number."""
    first, *others = inputs.values()
    times = first.select("time")
    for other in others:
        paired = _nearest(times, other.select("time", theirs="time")).select(time="theirs")
        times = pl.concat([times, other.select("time").join(paired, on="time", how="anti")]).sort("time")
    for name, readings in inputs.items():
        times = _nearest(times, readings.select("time", pl.col("value").alias(_column(name))))
    values = times.drop_nulls().with_columns(value=_expression(formula, formula.tree).round_sig_figs(_DIGITS))
    return values.filter(pl.col("value").is_finite()).select("time", "value")


def _nearest(times: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    return times.join_asof(readings, on="time", strategy="nearest", tolerance=SAME_TIME)


def _column(name: str) -> str:
    """A monitor may well be called time or value."""
    return f"input {name}"


def _expression(formula: Formula, node: ast.expr) -> pl.Expr:
    """Null where there is no result. The formula was checked when the set-up was loaded."""

    def of(part: ast.expr) -> pl.Expr:
        return _expression(formula, part)

    match node:
        case ast.Constant():
            return pl.lit(float(formula.number(node)))
        case ast.Name(id=name):
            return pl.col(_column(name))
        case ast.BinOp(left=left, op=ast.Div(), right=right) if _is_a_remainder(right):
            # Above 20.9 % oxygen the correction turns negative, and would pull an average down.
            return of(left) / of(right).clip(lower_bound=0).replace(0, None)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return of(left) / of(right).replace(0, None)
        case ast.BinOp(left=left, op=op, right=right):
            return _ARITHMETIC[type(op)](of(left), of(right))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            parts = [of(argument) for argument in arguments]
            return _if_known(parts, pl.min_horizontal(parts) if name == "min" else pl.max_horizontal(parts))
        case ast.IfExp(test=test, body=body, orelse=otherwise):
            return _if_known([of(test)], pl.when(of(test)).then(of(body)).otherwise(of(otherwise)))
        case ast.BoolOp(op=op, values=tests):
            parts = [of(test) for test in tests]
            return _if_known(parts, pl.all_horizontal(parts) if isinstance(op, ast.And) else pl.any_horizontal(parts))
        case ast.Compare(left=left, ops=[op], comparators=[right]):
            sides = (of(side).round_sig_figs(_DIGITS) for side in (left, right))
            return pl.all_horizontal(COMPARISONS[type(op)](*sides))
    raise AssertionError(ast.dump(node))


def _is_a_remainder(node: ast.expr) -> bool:
    """A number less something, like 20.9 - O2, alone or scaled."""
    match node:
        case ast.BinOp(left=ast.Constant(), op=ast.Sub()):
            return True
        case ast.BinOp(left=left, op=ast.Mult() | ast.Div(), right=right):
            return _is_a_remainder(left) or _is_a_remainder(right)
    return False


def _if_known(parts: list[pl.Expr], result: pl.Expr) -> pl.Expr:
    return pl.when(*(part.is_not_null() for part in parts)).then(result)
