"""Working lane by lane, and from all lanes to one number."""

import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from knockon.models import lanes
from knockon.models.lanes import WIDTH
from knockon.models.lowering.vectors import (
    DOUBLES,
    FLAGS,
    I32,
    I64,
    NUMBERS,
    SPAN,
    Build,
    intrinsic,
    shuffled,
    start_of,
    teach,
)


def _each(name: str, builder: Any, numbers: Any) -> Any:
    return intrinsic(builder, f"{name}.v{WIDTH}f64", DOUBLES, numbers)


def _compare(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered(sign, one, other)


def _pick(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(_compare(sign, builder, other, one), other, one)


def _fold(combine: Build, builder: Any, numbers: Any) -> Any:
    while half := numbers.type.count // 2:
        halves = (shuffled(builder, numbers, numbers, range(first, first + half)) for first in (0, half))
        numbers = combine(builder, *halves)
    return builder.extract_element(numbers, I32(0))


def _add_in_turn(builder: Any, result: Any, numbers: Any) -> Any:
    for lane in range(WIDTH):
        result = builder.fadd(result, builder.extract_element(numbers, I32(lane)))
    return result


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), I64)


def _anywhere(builder: Any, flags: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, flags), I64(0))


def _how_many(builder: Any, flags: Any) -> Any:
    return builder.ctpop(_bits(builder, flags))


def _first_where(builder: Any, span: Any, flags: Any) -> Any:
    """If there is none, as after a NaN, it is the span's first: no index may lead out of an array."""
    lane = builder.and_(builder.cttz(_bits(builder, flags), cgutils.false_bit), I64(WIDTH - 1))
    return builder.add(start_of(builder, span), lane)


def _teach_all() -> None:
    emit, whole, real = ir.IRBuilder, types.int64, types.float64
    for name, build in {"add": emit.fadd, "sub": emit.fsub, "mul": emit.fmul, "truediv": emit.fdiv}.items():
        teach(getattr(operator, name), NUMBERS(NUMBERS, NUMBERS), build)
        teach(getattr(operator, f"i{name}"), NUMBERS(NUMBERS, NUMBERS), build)
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        teach(getattr(operator, name), FLAGS(NUMBERS, NUMBERS), partial(_compare, sign))
    teach(operator.and_, FLAGS(FLAGS, FLAGS), emit.and_)
    teach(operator.or_, FLAGS(FLAGS, FLAGS), emit.or_)
    teach(abs, NUMBERS(NUMBERS), partial(_each, "fabs"))
    teach(lanes.sqrt, NUMBERS(NUMBERS), partial(_each, "sqrt"))
    for flag, number in ((FLAGS, NUMBERS), (types.boolean, real)):
        teach(lanes.where, number(flag, number, number), emit.select)
        teach(lanes.minimum, number(number, number), partial(_pick, "<"))
        teach(lanes.maximum, number(number, number), partial(_pick, ">"))

    teach(lanes.total, real(NUMBERS), partial(_fold, emit.fadd))
    teach(lanes.add_in_turn, real(real, NUMBERS), _add_in_turn)
    teach(lanes.smallest, real(NUMBERS), partial(_fold, partial(_pick, "<")))
    teach(lanes.largest, real(NUMBERS), partial(_fold, partial(_pick, ">")))
    teach(lanes.anywhere, types.boolean(FLAGS), _anywhere)
    teach(lanes.how_many, whole(FLAGS), _how_many)
    teach(lanes.first_where, whole(SPAN, FLAGS), _first_where)


_teach_all()
