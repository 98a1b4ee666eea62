"""The types of spans and lanes, and loops over spans."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from knockon.models import lanes
from knockon.models.lanes import WIDTH

Build = Callable[..., Any]  # from LLVM's builder and the arguments to the result
I32, I64 = ir.IntType(32), ir.IntType(64)
DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


class Vector(types.Type):
    """A value of the `single` types is repeated in every lane wherever it meets a vector."""

    def __init__(self, name: str, layout: Any, single: Any = ()) -> None:
        super().__init__(name)
        self.layout, self.single = layout, single

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.single) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.single) else None


class Spans(types.SimpleIteratorType):
    layout = ir.LiteralStructType([I64.as_pointer(), I64])  # the next item, and where to stop


NUMBERS = Vector("Numbers", DOUBLES, types.Number)
FLAGS = Vector("Flags", ir.VectorType(ir.IntType(1), WIDTH), types.Boolean)
# An index begins with the number of items from its first on. Then comes that first one, or the item in each lane.
SPAN = Vector("Span", ir.LiteralStructType([I64, I64]))
PLACES = Vector("Places", ir.LiteralStructType([I64] * (1 + WIDTH)))
SPANS = Spans("Spans", SPAN)


@register_model(Vector)
@register_model(Spans)
class InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.layout)


@lower_cast(types.Number, Vector)
@lower_cast(types.Boolean, Vector)
def _cast(context: Any, builder: Any, source: Any, target: Vector, value: Any) -> Any:
    single = types.float64 if target == NUMBERS else types.boolean
    return repeated(builder, context.cast(builder, value, source, single))


def teach(function: Any, signature: Any, build: Build) -> None:
    """Let compiled code call `function`, with arguments that convert to the `signature`."""

    def has_vectors(kinds: Any) -> bool:
        return any(isinstance(kind, Vector) for kind in kinds)

    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            fits = len(given) == len(signature.args) and has_vectors(given) == has_vectors(signature.args)
            return signature if fits and all(map(self.context.can_convert, given, signature.args)) else None

    infer_global(function)(Typing)
    lower_builtin(function, *signature.args)(lambda context, builder, _, values: build(builder, *values))


def intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), values)


def shuffled(builder: Any, one: Any, other: Any, order: Any) -> Any:
    """The lanes of `other` are numbered after those of `one`."""
    return builder.shuffle_vector(one, other, ir.VectorType(I32, len(order))(list(order)))


def repeated(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, I32(0))
    return shuffled(builder, vector, vector, [0] * WIDTH)


def present(builder: Any, index: Any) -> Any:
    count = repeated(builder, builder.extract_value(index, 0))
    return builder.icmp_signed("<", count.type(list(range(WIDTH))), count)


def start_of(builder: Any, span: Any) -> Any:
    return builder.extract_value(span, 1)


def _spans(builder: Any, start: Any, stop: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [cgutils.alloca_once_value(builder, start), stop])


@lower_builtin("iternext", Spans)
@iternext_impl(RefType.UNTRACKED)
def _next_span(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    position, stop = cgutils.unpack_tuple(builder, arguments[0], 2)
    start = builder.load(position)
    builder.store(builder.add(start, I64(WIDTH)), position)
    result.set_valid(builder.icmp_signed("<", start, stop))
    result.yield_(cgutils.make_anonymous_struct(builder, [builder.sub(stop, start), start]))


def _block(builder: Any, number: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [I64(WIDTH), builder.mul(number, I64(WIDTH))])


def _items_of(builder: Any, span: Any) -> Any:
    """Numba's range is its start, stop and step."""
    count, start = cgutils.unpack_tuple(builder, span, 2)
    count = builder.select(builder.icmp_signed("<", count, I64(WIDTH)), count, I64(WIDTH))
    return cgutils.make_anonymous_struct(builder, [start, builder.add(start, count), I64(1)])


def _shifted(builder: Any, span: Any, offset: Any) -> Any:
    return builder.insert_value(span, builder.add(start_of(builder, span), offset), 1)


lower_builtin("getiter", Spans)(lambda context, builder, signature, arguments: arguments[0])
teach(lanes.spans, SPANS(types.int64, types.int64), _spans)
teach(lanes.block, SPAN(types.int64), _block)
teach(operator.add, SPAN(SPAN, types.int64), _shifted)
teach(lanes.start_of, types.int64(SPAN), start_of)
teach(lanes.items_of, types.range_state64_type(SPAN), _items_of)
teach(lanes.present, FLAGS(SPAN), present)
