"""Loading lanes from an array, storing them, and asking for memory in advance."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, lower_getattr_generic, register_model

from knockon.models import lanes
from knockon.models.lanes import AHEAD, WIDTH
from knockon.models.lowering.vectors import (
    DOUBLES,
    I32,
    I64,
    NUMBERS,
    PLACES,
    SPAN,
    Build,
    InRegisters,
    Vector,
    intrinsic,
    present,
    shuffled,
    start_of,
)

ADDRESS = ir.IntType(8).as_pointer()
FLOAT_BYTES = 8
KEEP_CLOSE, DATA = I32(3), I32(1)  # arguments of llvm.prefetch


class Rows(Vector):
    """Some rows of an array of records, with a vector for each field."""

    def __init__(self, record: Any) -> None:
        super().__init__(f"Rows({record})", ir.ArrayType(DOUBLES, WIDTH))
        self.record = record


register_model(Rows)(InRegisters)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Rows

    def generic_resolve(self, rows: Rows, name: str) -> Any:  # type: ignore[override]
        return NUMBERS if name in rows.record.fields else None


@lower_getattr_generic(Rows)
def _field(context: Any, builder: Any, kind: Rows, rows: Any, name: str) -> Any:
    return builder.extract_value(rows, kind.record.offset(name) // FLOAT_BYTES)


class Items:
    """An array, and the instructions for each way to reach it."""

    def __init__(self, context: Any, builder: Any, kind: Any, value: Any) -> None:
        self._builder, array = builder, context.make_array(kind)(context, builder, value)
        self._address = partial(cgutils.get_item_pointer, context, builder, kind, array)
        self._is_scratch = isinstance(kind, types.NestedArray)  # a record's own columns stay in the cache
        # Without AVX, LLVM would make a branch of each lane of a masked load or store.
        self._takes_masks = kind.layout == "C" and "+avx" in context.codegen().magic_tuple()[2]

    def load(self, span: Any) -> Any:
        if self._takes_masks:
            name = f"masked.load.v{WIDTH}f64.p0"
            return intrinsic(self._builder, name, DOUBLES, *self._masked(span), DOUBLES(None))
        self._look_ahead(
            span, AHEAD + WIDTH // 2
        )  # for the second line of the cache, if the array is strided
        return self._vector(span, self._one_by_one(span, self._load_each))

    def store(self, span: Any, numbers: Any) -> None:
        if self._takes_masks:
            intrinsic(
                self._builder, f"masked.store.v{WIDTH}f64.p0", ir.VoidType(), numbers, *self._masked(span)
            )
        else:
            self._one_by_one(span, partial(self._store_each, numbers))

    def load_places(self, span: Any) -> Any:
        indices = [self._builder.zext(index, I64) for index in self._one_by_one(span, self._load_each)]
        return cgutils.make_anonymous_struct(self._builder, [self._builder.extract_value(span, 0), *indices])

    def gather(self, places: Any) -> Any:
        """Taking the lanes one by one is quicker than the processors' own gathers and scatters."""
        return self._vector(places, self._load_each(self._addresses(places)))

    def scatter(self, places: Any, numbers: Any) -> None:
        self._store_each(numbers, self._addresses(places))

    def gather_rows(self, places: Any) -> Any:
        """Load each record whole, and transpose them by swapping ever larger blocks."""
        builder = self._builder
        starts = (builder.bitcast(address, DOUBLES.as_pointer()) for address in self._addresses(places))
        rows = [builder.load(start, align=FLOAT_BYTES) for start in starts]
        for size in (1, 2, 4):
            lower = [WIDTH + lane - size if lane & size else lane for lane in range(WIDTH)]
            rows = [
                shuffled(
                    builder, rows[row & ~size], rows[row | size], [lane + (row & size) for lane in lower]
                )
                for row in range(WIDTH)
            ]
        return cgutils.pack_array(builder, [self._spare_as_zero(places, row) for row in rows])

    def prefetch(self, index: Any) -> None:
        for address in [self._address([index])] if index.type == I64 else self._addresses(index):
            self._fetch(address, for_writing=True)

    def _masked(self, span: Any) -> tuple[Any, Any, Any]:
        """The address, alignment and mask that LLVM's masked loads and stores take."""
        builder = self._builder
        self._look_ahead(span, AHEAD)
        address = builder.bitcast(self._address([start_of(builder, span)]), DOUBLES.as_pointer())
        return address, I32(FLOAT_BYTES), present(builder, span)

    def _one_by_one(self, span: Any, visit: Callable[[list[Any]], list[Any]]) -> list[Any]:
        """`visit` the items' addresses. In a short span, the first stands in for the lanes to spare."""
        builder, ends = self._builder, []
        self._look_ahead(span, AHEAD)
        count, start = cgutils.unpack_tuple(builder, span, 2)
        with builder.if_else(builder.icmp_signed(">=", count, I64(WIDTH))) as (whole, short):
            for branch in (whole, short):
                with branch:
                    lane = [I64(n) for n in range(WIDTH)]
                    if branch is short:
                        lane = [builder.select(builder.icmp_signed("<", n, count), n, I64(0)) for n in lane]
                    values = visit([self._address([builder.add(start, n)]) for n in lane])
                    ends.append((builder.block, values))
        merged = [builder.phi(value.type) for value in values]
        for block, values in ends:
            for phi, value in zip(merged, values, strict=True):
                phi.add_incoming(value, block)
        return merged

    def _load_each(self, addresses: list[Any]) -> list[Any]:
        return [self._builder.load(address) for address in addresses]

    def _store_each(self, numbers: Any, addresses: list[Any]) -> list[Any]:
        """From the last lane down, so that the first overwrites those that it stands in for."""
        for lane, address in reversed(list(enumerate(addresses))):
            self._builder.store(self._builder.extract_element(numbers, I32(lane)), address)
        return []

    def _addresses(self, places: Any) -> list[Any]:
        return [self._address([self._builder.extract_value(places, 1 + lane)]) for lane in range(WIDTH)]

    def _vector(self, index: Any, values: list[Any]) -> Any:
        numbers = DOUBLES(ir.Undefined)
        for lane, value in enumerate(values):
            numbers = self._builder.insert_element(numbers, value, I32(lane))
        return self._spare_as_zero(index, numbers)

    def _spare_as_zero(self, index: Any, numbers: Any) -> Any:
        return self._builder.select(present(self._builder, index), numbers, DOUBLES(None))

    def _look_ahead(self, span: Any, items: int) -> None:
        """A kernel walks along more arrays than the processor follows by itself."""
        if not self._is_scratch:
            ahead = self._builder.add(start_of(self._builder, span), I64(items))
            self._fetch(self._address([ahead]), for_writing=False)

    def _fetch(self, address: Any, for_writing: bool) -> None:
        builder, kind = self._builder, ir.FunctionType(ir.VoidType(), [ADDRESS, I32, I32, I32])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [ADDRESS], kind)
        builder.call(
            instruction, [builder.bitcast(address, ADDRESS), I32(int(for_writing)), KEEP_CLOSE, DATA]
        )


def _access(function: Any, array: Any, index: Any) -> tuple[Any, Build] | None:
    """The result and the instructions of an operation on an array, if there is one for these types."""
    if not isinstance(array, types.Array) or array.ndim != 1:
        return None
    if function is lanes.prefetch:
        return (types.none, Items.prefetch) if index in (types.int64, PLACES) else None
    if isinstance(array.dtype, types.Record):
        fits = [kind for _, kind in array.dtype.members] == [types.float64] * WIDTH and index == PLACES
        return (Rows(array.dtype), Items.gather_rows) if fits and function is operator.getitem else None
    operations: dict[Any, tuple[Any, Build]] = {
        (operator.getitem, types.float64, SPAN): (NUMBERS, Items.load),
        (operator.setitem, types.float64, SPAN): (types.none, Items.store),
        (operator.getitem, types.uint32, SPAN): (PLACES, Items.load_places),
        (operator.getitem, types.float64, PLACES): (NUMBERS, Items.gather),
        (operator.setitem, types.float64, PLACES): (types.none, Items.scatter),
    }
    return operations.get((function, array.dtype, index))


def _teach(function: Any, indices: tuple[Any, ...], *stored: Any) -> None:
    class Typing(AbstractTemplate):
        def generic(self, given: Any, keywords: Any) -> Any:
            array, index = given[0], types.int64 if isinstance(given[1], types.Integer) else given[1]
            found = _access(function, array, index)
            return found[0](array, index, *stored) if found else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found: Any = _access(function, *signature.args[:2])
        result = found[1](Items(context, builder, signature.args[0], values[0]), *values[1:])
        return context.get_dummy_value() if result is None else result

    infer_global(function)(Typing)
    for index in indices:
        lower_builtin(function, types.Array, index, *stored)(lower)


_teach(operator.getitem, (SPAN, PLACES))
_teach(operator.setitem, (SPAN, PLACES), NUMBERS)
_teach(lanes.prefetch, (types.int64, PLACES))
