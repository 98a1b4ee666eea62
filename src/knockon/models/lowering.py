"""Teaching Numba the operations of `lanes`. LLVM fits their vectors to whatever instructions a processor has."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from knockon.models import lanes
from knockon.models.lanes import WIDTH
from knockon.models.prefetch import emit_prefetch

Build = Callable[..., Any]  # from LLVM's builder and the arguments to the result
AHEAD = 256  # items
I32, I64 = ir.IntType(32), ir.IntType(64)
DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)


class Vector(types.Type):
    """A value of the `single` types is repeated in every lane wherever it meets a vector."""

    def __init__(self, name: str, single: Any = ()) -> None:
        super().__init__(name)
        self.single = single

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.single) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, self.single) else None


NUMBERS, FLAGS = Vector("Numbers", types.Number), Vector("Flags", types.Boolean)
SPAN, PLACES = Vector("Span"), Vector("Places")
LAYOUT = {
    NUMBERS: DOUBLES,
    FLAGS: ir.VectorType(ir.IntType(1), WIDTH),
    SPAN: ir.LiteralStructType([I64, I64]),  # its first item, and the number of items from there on
    PLACES: ir.LiteralStructType([I64] * (1 + WIDTH)),  # that number, and an index for each lane
}


@register_model(Vector)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, LAYOUT[kind])


@lower_cast(types.Number, Vector)
@lower_cast(types.Boolean, Vector)
def _cast(context: Any, builder: Any, source: Any, target: Vector, value: Any) -> Any:
    single = types.float64 if target == NUMBERS else types.boolean
    return _repeated(builder, context.cast(builder, value, source, single))


def _teach(function: Any, signature: Any, build: Build) -> None:
    """An array reaches `build` as a pointer to its data."""

    def has_vectors(kinds: Any) -> bool:
        return any(isinstance(kind, Vector) for kind in kinds)

    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            if len(given) != len(signature.args) or has_vectors(given) != has_vectors(signature.args):
                return None
            return signature if all(map(self.context.can_convert, given, signature.args)) else None

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        plain = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = build(builder, *plain)
        return context.get_dummy_value() if signature.return_type == types.none else result

    infer_global(function)(Typing)
    lower_builtin(function, *signature.args)(lower)


def _shuffled(builder: Any, vector: Any, order: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(I32, len(order))(list(order)))


def _repeated(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, I32(0))
    return _shuffled(builder, vector, [0] * WIDTH)


def _intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), values)


def _span(builder: Any, start: Any, stop: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [start, builder.sub(stop, start)])


def _block(builder: Any, number: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [builder.mul(number, I64(WIDTH)), I64(WIDTH)])


def _present(builder: Any, count: Any) -> Any:
    return builder.icmp_signed("<", ir.VectorType(I64, WIDTH)(list(range(WIDTH))), _repeated(builder, count))


def _masked(builder: Any, data: Any, span: Any) -> tuple[Any, Any, Any]:
    """The address, alignment and mask that LLVM's masked loads and stores take."""
    first = builder.gep(data, [builder.extract_value(span, 0)])
    return (
        builder.bitcast(first, DOUBLES.as_pointer()),
        I32(8),
        _present(builder, builder.extract_value(span, 1)),
    )


def _load(builder: Any, data: Any, span: Any) -> Any:
    """A kernel walks along more arrays than the processor follows by itself, so each load looks ahead."""
    ahead = builder.add(builder.extract_value(span, 0), I64(AHEAD))
    emit_prefetch(builder, builder.gep(data, [ahead]), for_writing=False)
    return _intrinsic(
        builder, f"masked.load.v{WIDTH}f64.p0", DOUBLES, *_masked(builder, data, span), DOUBLES(None)
    )


def _store(builder: Any, data: Any, span: Any, numbers: Any) -> None:
    _intrinsic(builder, f"masked.store.v{WIDTH}f64.p0", ir.VoidType(), numbers, *_masked(builder, data, span))


def _load_places(builder: Any, data: Any, span: Any) -> Any:
    """The span's last index stands in for those beyond its end."""
    start, count = cgutils.unpack_tuple(builder, span, 2)
    first, last = builder.gep(data, [start]), builder.sub(count, I64(1))
    emit_prefetch(builder, builder.gep(first, [I64(AHEAD)]), for_writing=False)
    lanes = (builder.select(builder.icmp_signed("<", I64(n), last), I64(n), last) for n in range(WIDTH))
    indices = [builder.zext(builder.load(builder.gep(first, [lane])), I64) for lane in lanes]
    return cgutils.make_anonymous_struct(builder, [count, *indices])


def _gather(builder: Any, data: Any, places: Any) -> Any:
    """Taking the lanes one by one is quicker than the processors' own gathers and scatters."""
    (count, *indices), numbers = cgutils.unpack_tuple(builder, places, 1 + WIDTH), DOUBLES(ir.Undefined)
    for lane, index in enumerate(indices):
        numbers = builder.insert_element(numbers, builder.load(builder.gep(data, [index])), I32(lane))
    return builder.select(_present(builder, count), numbers, DOUBLES(None))


def _scatter(builder: Any, data: Any, places: Any, numbers: Any) -> None:
    """From the last lane down, so that those beyond the span's end are overwritten."""
    for lane in reversed(range(WIDTH)):
        address = builder.gep(data, [builder.extract_value(places, 1 + lane)])
        builder.store(builder.extract_element(numbers, I32(lane)), address)


def _compare(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered(sign, one, other)


def _pick(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(_compare(sign, builder, other, one), other, one)


def _fold(combine: Build, builder: Any, numbers: Any) -> Any:
    """Half with half, in an order that is the same on every processor."""
    while half := numbers.type.count // 2:
        numbers = combine(builder, *(_shuffled(builder, numbers, range(i, i + half)) for i in (0, half)))
    return builder.extract_element(numbers, I32(0))


def _absolute(builder: Any, numbers: Any) -> Any:
    return _intrinsic(builder, f"fabs.v{WIDTH}f64", DOUBLES, numbers)


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), I64)


def _anywhere(builder: Any, flags: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, flags), I64(0))


def _first_lane(builder: Any, flags: Any) -> Any:
    return builder.cttz(builder.or_(_bits(builder, flags), I64(2**WIDTH)), cgutils.true_bit)


def _teach_all() -> None:
    emit, whole, real, floats = ir.IRBuilder, types.int64, types.float64, types.float64[::1]
    readable, indices = (types.Array(kind, 1, "C", readonly=True) for kind in (real, types.uint32))
    _teach(lanes.span, SPAN(whole, whole), _span)
    _teach(lanes.block, SPAN(whole), _block)
    _teach(operator.getitem, NUMBERS(readable, SPAN), _load)
    _teach(operator.setitem, types.none(floats, SPAN, NUMBERS), _store)
    _teach(operator.getitem, PLACES(indices, SPAN), _load_places)
    _teach(operator.getitem, NUMBERS(readable, PLACES), _gather)
    _teach(operator.setitem, types.none(floats, PLACES, NUMBERS), _scatter)

    for name, build in {"add": emit.fadd, "sub": emit.fsub, "mul": emit.fmul, "truediv": emit.fdiv}.items():
        _teach(getattr(operator, name), NUMBERS(NUMBERS, NUMBERS), build)
        _teach(getattr(operator, f"i{name}"), NUMBERS(NUMBERS, NUMBERS), build)
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _teach(getattr(operator, name), FLAGS(NUMBERS, NUMBERS), partial(_compare, sign))
    _teach(operator.and_, FLAGS(FLAGS, FLAGS), emit.and_)
    _teach(operator.or_, FLAGS(FLAGS, FLAGS), emit.or_)
    _teach(abs, NUMBERS(NUMBERS), _absolute)
    for flag, number in ((FLAGS, NUMBERS), (types.boolean, real)):
        _teach(lanes.where, number(flag, number, number), emit.select)
        _teach(lanes.minimum, number(number, number), partial(_pick, "<"))
        _teach(lanes.maximum, number(number, number), partial(_pick, ">"))

    _teach(lanes.total, real(NUMBERS), partial(_fold, emit.fadd))
    _teach(lanes.largest, real(NUMBERS), partial(_fold, partial(_pick, ">")))
    _teach(lanes.anywhere, types.boolean(FLAGS), _anywhere)
    _teach(lanes.first_lane, whole(FLAGS), _first_lane)


_teach_all()
