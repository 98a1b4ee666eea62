"""Teaching Numba the operations of `lanes`. LLVM fits their vectors to whatever instructions a processor has."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, lower_cast, lower_getattr_generic, models, register_model

from knockon.models import lanes
from knockon.models.lanes import WIDTH

Build = Callable[..., Any]  # from LLVM's builder and the arguments to the result
AHEAD = 256  # items by which a load looks ahead
I32, I64, ADDRESS = ir.IntType(32), ir.IntType(64), ir.IntType(8).as_pointer()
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


class Rows(Vector):
    """Some rows of an array of records, with a vector for each field. The records must be `WIDTH` floats."""

    def __init__(self, record: Any) -> None:
        super().__init__(f"Rows({record})", ir.ArrayType(DOUBLES, WIDTH))
        self.record = record


NUMBERS = Vector("Numbers", DOUBLES, types.Number)
FLAGS = Vector("Flags", ir.VectorType(ir.IntType(1), WIDTH), types.Boolean)
SPAN = Vector("Span", ir.LiteralStructType([I64, I64]))  # the number of items from its first on, and that one
PLACES = Vector(
    "Places", ir.LiteralStructType([I64] * (1 + WIDTH))
)  # that number, and an index for each lane


@register_model(Vector)
@register_model(Rows)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.layout)


@lower_cast(types.Number, Vector)
@lower_cast(types.Boolean, Vector)
def _cast(context: Any, builder: Any, source: Any, target: Vector, value: Any) -> Any:
    single = types.float64 if target == NUMBERS else types.boolean
    return _repeated(builder, context.cast(builder, value, source, single))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Rows

    def generic_resolve(self, rows: Rows, name: str) -> Any:
        return NUMBERS if name in rows.record.fields else None


@lower_getattr_generic(Rows)
def _field(context: Any, builder: Any, kind: Rows, rows: Any, name: str) -> Any:
    return builder.extract_value(rows, kind.record.offset(name) // 8)


class Items:
    """An array, as the instructions reach it."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        array = context.make_array(kind)(context, builder, value)
        self._builder, self._address = (
            builder,
            partial(cgutils.get_item_pointer, context, builder, kind, array),
        )
        self._is_scratch = isinstance(kind, types.NestedArray)  # a record's own columns stay in the cache

    def at(self, index: Any) -> Any:
        return self._address([index])

    def at_places(self, places: Any) -> list[Any]:
        return [self.at(self._builder.extract_value(places, 1 + lane)) for lane in range(WIDTH)]

    def fetch(self, address: Any, for_writing: bool) -> None:
        builder, flags = self._builder, (I32(int(for_writing)), I32(3), I32(1))  # data, to be kept close
        kind = ir.FunctionType(ir.VoidType(), [ADDRESS, I32, I32, I32])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [ADDRESS], kind)
        builder.call(instruction, [builder.bitcast(address, ADDRESS), *flags])

    def look_ahead(self, index: Any) -> None:
        """A kernel walks along more arrays than the processor follows by itself."""
        if not self._is_scratch:
            self.fetch(self.at(self._builder.add(index, I64(AHEAD))), for_writing=False)


def _teach(function: Any, signature: Any, build: Build) -> None:
    """For operations on values."""

    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            fits = len(given) == len(signature.args) and _has_vectors(given) == _has_vectors(signature.args)
            return signature if fits and all(map(self.context.can_convert, given, signature.args)) else None

    infer_global(function)(Typing)
    lower_builtin(function, *signature.args)(lambda context, builder, _, values: build(builder, *values))


def _has_vectors(kinds: Any) -> bool:
    return any(isinstance(kind, Vector) for kind in kinds)


def _access(function: Any, array: Any, index: Any) -> tuple[Any, Build] | None:
    """The result and the instructions of an operation on an array, if there is one for these types."""
    if not isinstance(array, types.Array) or array.ndim != 1:
        return None
    if function is lanes.prefetch:
        return (types.none, _fetch_all if index == PLACES else _fetch) if index != SPAN else None
    if function is operator.getitem and index == PLACES and isinstance(array.dtype, types.Record):
        fits = [kind for _, kind in array.dtype.members] == [types.float64] * WIDTH
        return (Rows(array.dtype), _rows) if fits else None
    if index == SPAN and array.layout != "C":
        return (
            (NUMBERS, _load_strided) if (function, array.dtype) == (operator.getitem, types.float64) else None
        )
    return {
        (operator.getitem, types.float64, SPAN): (NUMBERS, _load),
        (operator.setitem, types.float64, SPAN): (types.none, _store),
        (operator.getitem, types.uint32, SPAN): (PLACES, _load_places),
        (operator.getitem, types.float64, PLACES): (NUMBERS, _gather),
        (operator.setitem, types.float64, PLACES): (types.none, _scatter),
    }.get((function, array.dtype, index))


def _teach_access(function: Any, index_kinds: Any, *stored: Any) -> None:
    """For operations on an array, which reaches their instructions as `Items`."""

    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            array, index = given[0], types.int64 if isinstance(given[1], types.Integer) else given[1]
            found = _access(function, array, index)
            return found[0](array, index, *stored) if found else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, build = _access(function, *signature.args[:2]) or ()
        result = build(builder, Items(context, builder, signature.args[0], values[0]), *values[1:])
        return context.get_dummy_value() if result is None else result

    infer_global(function)(Typing)
    for index in index_kinds:
        lower_builtin(function, types.Array, index, *stored)(lower)


def _shuffled(builder: Any, vector: Any, order: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(I32, len(order))(list(order)))


def _repeated(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, I32(0))
    return _shuffled(builder, vector, [0] * WIDTH)


def _intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), values)


def _span(builder: Any, start: Any, stop: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [builder.sub(stop, start), start])


def _block(builder: Any, number: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [I64(WIDTH), builder.mul(number, I64(WIDTH))])


def _present(builder: Any, at: Any) -> Any:
    count = _repeated(builder, builder.extract_value(at, 0))
    return builder.icmp_signed("<", count.type(list(range(WIDTH))), count)


def _masked(builder: Any, items: Items, span: Any) -> tuple[Any, Any, Any]:
    """The address, alignment and mask that LLVM's masked loads and stores take."""
    address = builder.bitcast(items.at(builder.extract_value(span, 1)), DOUBLES.as_pointer())
    return address, I32(8), _present(builder, span)


def _load(builder: Any, items: Items, span: Any) -> Any:
    items.look_ahead(builder.extract_value(span, 1))
    return _intrinsic(
        builder, f"masked.load.v{WIDTH}f64.p0", DOUBLES, *_masked(builder, items, span), DOUBLES(None)
    )


def _store(builder: Any, items: Items, span: Any, numbers: Any) -> None:
    items.look_ahead(builder.extract_value(span, 1))
    _intrinsic(
        builder, f"masked.store.v{WIDTH}f64.p0", ir.VoidType(), numbers, *_masked(builder, items, span)
    )


def _one_by_one(builder: Any, items: Items, span: Any) -> list[Any]:
    """Load each item. The span's first stands in for those beyond its end."""
    count, start = cgutils.unpack_tuple(builder, span, 2)
    items.look_ahead(start)
    ends = []
    with builder.if_else(builder.icmp_signed(">=", count, I64(WIDTH))) as branches:
        for is_whole, branch in zip((True, False), branches, strict=True):
            with branch:
                lanes = [I64(lane) for lane in range(WIDTH)]
                if not is_whole:
                    lanes = [
                        builder.select(builder.icmp_signed("<", lane, count), lane, I64(0)) for lane in lanes
                    ]
                ends.append(
                    (builder.block, [builder.load(items.at(builder.add(start, lane))) for lane in lanes])
                )
    loaded = [builder.phi(item.type) for item in ends[0][1]]
    for block, values in ends:
        for phi, value in zip(loaded, values, strict=True):
            phi.add_incoming(value, block)
    return loaded


def _load_strided(builder: Any, items: Items, span: Any) -> Any:
    items.look_ahead(builder.add(builder.extract_value(span, 1), I64(WIDTH // 2)))
    return _collect(builder, span, _one_by_one(builder, items, span))


def _load_places(builder: Any, items: Items, span: Any) -> Any:
    indices = [builder.zext(index, I64) for index in _one_by_one(builder, items, span)]
    return cgutils.make_anonymous_struct(builder, [builder.extract_value(span, 0), *indices])


def _collect(builder: Any, at: Any, values: list[Any]) -> Any:
    numbers = DOUBLES(ir.Undefined)
    for lane, value in enumerate(values):
        numbers = builder.insert_element(numbers, value, I32(lane))
    return builder.select(_present(builder, at), numbers, DOUBLES(None))


def _gather(builder: Any, items: Items, places: Any) -> Any:
    """Taking the lanes one by one is quicker than the processors' own gathers and scatters."""
    return _collect(builder, places, [builder.load(address) for address in items.at_places(places)])


def _rows(builder: Any, items: Items, places: Any) -> Any:
    """Load each record whole, and transpose them by swapping ever larger blocks."""
    rows = [
        builder.load(builder.bitcast(row, DOUBLES.as_pointer()), align=8) for row in items.at_places(places)
    ]
    for size in (1, 2, 4):
        first = [WIDTH + lane - size if lane & size else lane for lane in range(WIDTH)]
        orders = [ir.VectorType(I32, WIDTH)([lane + shift for lane in first]) for shift in (0, size)]
        rows = [
            builder.shuffle_vector(rows[n & ~size], rows[n | size], orders[bool(n & size)])
            for n in range(WIDTH)
        ]
    return cgutils.pack_array(
        builder, [builder.select(_present(builder, places), row, DOUBLES(None)) for row in rows]
    )


def _scatter(builder: Any, items: Items, places: Any, numbers: Any) -> None:
    """From the last lane down, so that those beyond the span's end are overwritten."""
    for lane, address in reversed(list(enumerate(items.at_places(places)))):
        builder.store(builder.extract_element(numbers, I32(lane)), address)


def _fetch(builder: Any, items: Items, index: Any) -> None:
    items.fetch(items.at(index), for_writing=True)


def _fetch_all(builder: Any, items: Items, places: Any) -> None:
    for address in items.at_places(places):
        items.fetch(address, for_writing=True)


def _compare(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.fcmp_ordered(sign, one, other)


def _pick(sign: str, builder: Any, one: Any, other: Any) -> Any:
    return builder.select(_compare(sign, builder, other, one), other, one)


def _fold(combine: Build, builder: Any, numbers: Any) -> Any:
    """Half with half, in an order that is the same on every processor."""
    while half := numbers.type.count // 2:
        numbers = combine(builder, *(_shuffled(builder, numbers, range(i, i + half)) for i in (0, half)))
    return builder.extract_element(numbers, I32(0))


def _add_in_turn(builder: Any, result: Any, numbers: Any) -> Any:
    for lane in range(WIDTH):
        result = builder.fadd(result, builder.extract_element(numbers, I32(lane)))
    return result


def _each(name: str, builder: Any, numbers: Any) -> Any:
    return _intrinsic(builder, f"{name}.v{WIDTH}f64", DOUBLES, numbers)


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), I64)


def _anywhere(builder: Any, flags: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, flags), I64(0))


def _how_many(builder: Any, flags: Any) -> Any:
    return builder.ctpop(_bits(builder, flags))


def _first_lane(builder: Any, flags: Any) -> Any:
    return builder.cttz(builder.or_(_bits(builder, flags), I64(2**WIDTH)), cgutils.true_bit)


def _teach_all() -> None:
    emit, whole, real = ir.IRBuilder, types.int64, types.float64
    _teach(lanes.span, SPAN(whole, whole), _span)
    _teach(lanes.block, SPAN(whole), _block)
    _teach(lanes.present, FLAGS(SPAN), _present)
    _teach_access(operator.getitem, (SPAN, PLACES))
    _teach_access(operator.setitem, (SPAN, PLACES), NUMBERS)
    _teach_access(lanes.prefetch, (whole, PLACES))

    for name, build in {"add": emit.fadd, "sub": emit.fsub, "mul": emit.fmul, "truediv": emit.fdiv}.items():
        _teach(getattr(operator, name), NUMBERS(NUMBERS, NUMBERS), build)
        _teach(getattr(operator, f"i{name}"), NUMBERS(NUMBERS, NUMBERS), build)
    for name, sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _teach(getattr(operator, name), FLAGS(NUMBERS, NUMBERS), partial(_compare, sign))
    _teach(operator.and_, FLAGS(FLAGS, FLAGS), emit.and_)
    _teach(operator.or_, FLAGS(FLAGS, FLAGS), emit.or_)
    _teach(abs, NUMBERS(NUMBERS), partial(_each, "fabs"))
    _teach(lanes.sqrt, NUMBERS(NUMBERS), partial(_each, "sqrt"))
    for flag, number in ((FLAGS, NUMBERS), (types.boolean, real)):
        _teach(lanes.where, number(flag, number, number), emit.select)
        _teach(lanes.minimum, number(number, number), partial(_pick, "<"))
        _teach(lanes.maximum, number(number, number), partial(_pick, ">"))

    _teach(lanes.total, real(NUMBERS), partial(_fold, emit.fadd))
    _teach(lanes.add_in_turn, real(real, NUMBERS), _add_in_turn)
    _teach(lanes.smallest, real(NUMBERS), partial(_fold, partial(_pick, "<")))
    _teach(lanes.largest, real(NUMBERS), partial(_fold, partial(_pick, ">")))
    _teach(lanes.anywhere, types.boolean(FLAGS), _anywhere)
    _teach(lanes.how_many, whole(FLAGS), _how_many)
    _teach(lanes.first_lane, whole(FLAGS), _first_lane)


_teach_all()
