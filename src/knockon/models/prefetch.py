"""Asking the processor for memory before a kernel needs it."""

from collections.abc import Callable, Sized
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

_KEEP_CLOSE, _DATA = 3, 1  # the arguments of llvm.prefetch


def prefetch(array: Sized, index: int) -> None:
    """Start to load `array[index]` into the cache. It changes no result, and any index is safe.

    Worth it where a loop jumps between more places than the processor follows by itself.
    """


@type_callable(prefetch)
def _signature(context: Any) -> Callable[[Any, Any], Any]:
    return lambda array, index: types.none


@lower_builtin(prefetch, types.Array, types.Integer)
def _instruction(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], index_type, types.intp)
    emit_prefetch(builder, cgutils.get_item_pointer(context, builder, array_type, array, [index]), True)
    return context.get_dummy_value()


def emit_prefetch(builder: Any, item: Any, for_writing: bool) -> None:
    address, flag = builder.bitcast(item, ir.IntType(8).as_pointer()), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
    instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(instruction, [address, flag(int(for_writing)), flag(_KEEP_CLOSE), flag(_DATA)])
