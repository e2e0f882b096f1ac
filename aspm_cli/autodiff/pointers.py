"""The pointer operations that Numba lacks. They can be called from compiled code only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def data(_: Any, array: Any) -> Any:
    """A pointer to the first element of an array."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate


@intrinsic
def row(_: Any, pointer: Any, start: Any) -> Any:
    """A pointer to `pointer[start]`, so that `row(p, start)[i]` is `p[start + i]`."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]], inbounds=True)

    return pointer(pointer, types.int64), generate


@intrinsic
def record(_: Any, pointer: Any, dtype: Any) -> Any:
    """The record of a structured dtype that lies at a pointer."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(dtype.dtype))

    return dtype.dtype(pointer, dtype), generate


@intrinsic
def call(_: Any, address: Any, pointers: Any) -> Any:
    """Call the C function at `address`, which takes a tuple of pointers and returns nothing."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        unpacked = [builder.extract_value(arguments[1], i) for i in range(len(pointers))]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in unpacked])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), unpacked)

    return types.void(types.int64, pointers), generate


@intrinsic
def is_same(_: Any, a: Any, b: Any) -> Any:
    """Whether two pointers are equal."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.icmp_unsigned("==", *arguments)

    return types.boolean(a, b), generate
