"""Lets compiled loops handle eight floats at a time, while still reading like plain loops.

    for c in chunks(n):
        z[c] = x[c] * math.exp(y[c])

Indexing a pointer by a chunk gives lanes, which have arithmetic, comparisons, `math.exp`, `log`
and `sqrt`. Lanes past the end of the row read as 0 and are never written. Rows in an assessment
are so short that LLVM's own vectoriser spends most of its time on their scalar remainders.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, models, register_model

from aspm_cli.autodiff import vector_code
from aspm_cli.autodiff.vector_code import (
    FLAGS,
    FLOATS,
    INT32,
    INTEGERS,
    WIDTH,
    Vector,
    intrinsic_call,
    repeated,
)

INT64 = ir.IntType(64)
_PAIR = ir.ArrayType(INT64, 2)


class Lanes(types.Type):
    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == types.float64 else None


class Flags(types.Type):
    """The outcome of comparing lanes."""


class Chunk(types.Type):
    """Where some lanes start in a row, and how many elements remain from there."""


class Chunks(types.SimpleIteratorType):
    """The length of a row, and a pointer to the start of its next chunk."""


lanes, flags, chunk = Lanes("lanes"), Flags("flags"), Chunk("chunk")
chunk_iterator = Chunks("chunks", chunk)
_floats = types.CPointer(types.float64)

for _kind, _stored in (
    (Lanes, FLOATS),
    (Flags, FLAGS),
    (Chunk, _PAIR),
    (Chunks, ir.LiteralStructType([INT64, INT64.as_pointer()])),
):
    register_model(_kind)(
        lambda manager, kind, stored=_stored: models.PrimitiveModel(manager, kind, stored)
    )


def _define(
    function: Any, result: Any, accepted: list[tuple[Any, ...]], emit: Callable[..., Any]
) -> None:
    """Teach Numba a function of these types. `emit` takes the builder and the arguments."""

    class Template(AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return result(*arguments) if arguments in accepted else None

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        emitted = emit(builder, *arguments)
        return (
            context.get_dummy_value()
            if result == types.none
            else getattr(emitted, "value", emitted)
        )

    infer_global(function)(Template)
    for each in accepted:
        lower_builtin(function, *each)(lower)


_MIXED = [(lanes, lanes), (lanes, types.float64), (types.float64, lanes)]
for _name in ("add", "sub", "mul", "truediv"):
    for _spelling in (_name, f"i{_name}"):
        _define(
            getattr(operator, _spelling),
            lanes,
            _MIXED,
            lambda b, x, y, name=_name: getattr(operator, name)(Vector(b, x), y),
        )
for _name, _relation in (("lt", "<"), ("gt", ">"), ("eq", "=="), ("ne", "!=")):
    _define(
        getattr(operator, _name),
        flags,
        _MIXED,
        lambda b, x, y, relation=_relation: Vector(b, x).compare(relation, y),
    )
_define(operator.neg, lanes, [(lanes,)], lambda b, x: b.fneg(x))
_define(math.exp, lanes, [(lanes,)], lambda b, x: vector_code.exp(Vector(b, x)))
_define(math.log, lanes, [(lanes,)], lambda b, x: vector_code.log(Vector(b, x)))
_define(math.sqrt, lanes, [(lanes,)], lambda b, x: Vector(b, x).function("sqrt"))
lower_cast(types.float64, lanes)(lambda context, builder, source, target, x: repeated(builder, x))


def _mask(builder: Any, c: Any) -> Any:
    return builder.icmp_signed(
        "<", INTEGERS(list(range(WIDTH))), repeated(builder, builder.extract_value(c, 1))
    )


def _access(builder: Any, pointer: Any, c: Any, kind: Any, stored: Any = None) -> Any:
    """Load or store. Only the last chunk of a row is masked, which is slow on some processors."""
    address = builder.bitcast(
        builder.gep(pointer, [builder.extract_value(c, 0)]), kind.as_pointer()
    )
    suffix = f"v{WIDTH}{'f64' if kind == FLOATS else 'i64'}.p0"
    loaded = cgutils.alloca_once(builder, kind)
    with builder.if_else(builder.icmp_signed(">=", builder.extract_value(c, 1), INT64(WIDTH))) as (
        whole,
        part,
    ):
        with whole:
            if stored is None:
                builder.store(builder.load(address, align=8), loaded)
            else:
                builder.store(stored, address, align=8)
        with part:
            where = [address, INT32(8), _mask(builder, c)]
            if stored is None:
                builder.store(
                    intrinsic_call(
                        builder, f"llvm.masked.load.{suffix}", kind, [*where, kind(None)]
                    ),
                    loaded,
                )
            else:
                intrinsic_call(
                    builder, f"llvm.masked.store.{suffix}", ir.VoidType(), [stored, *where]
                )
    return builder.load(loaded)


_define(
    operator.getitem,
    lanes,
    [(_floats, chunk)],
    lambda b, pointer, c: _access(b, pointer, c, FLOATS),
)
_define(
    operator.setitem,
    types.none,
    [(_floats, chunk, lanes), (_floats, chunk, types.float64)],
    lambda b, pointer, c, x: _access(b, pointer, c, FLOATS, Vector(b, x).value),
)


@intrinsic
def chunks(_: Any, n: Any) -> Any:
    """The chunks of a row of n elements."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        position = cgutils.alloca_once_value(builder, INT64(0))
        state = context.get_value_type(chunk_iterator)(ir.Undefined)
        return builder.insert_value(builder.insert_value(state, arguments[0], 0), position, 1)

    return chunk_iterator(types.int64), generate


@lower_builtin("iternext", Chunks)
@iternext_impl(RefType.UNTRACKED)
def _next_chunk(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    n, position = builder.extract_value(arguments[0], 0), builder.extract_value(arguments[0], 1)
    start = builder.load(position)
    builder.store(builder.add(start, INT64(WIDTH)), position)
    result.set_valid(builder.icmp_signed("<", start, n))
    result.yield_(cgutils.pack_array(builder, [start, builder.sub(n, start)]))


@intrinsic
def where(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    return lanes(flags, lanes, lanes), lambda _, builder, __, arguments: builder.select(*arguments)


@intrinsic
def spread(_: Any, x: Any) -> Any:
    """One float in every lane."""
    return lanes(lanes), lambda _, __, ___, arguments: arguments[0]


@intrinsic
def inside(_: Any, c: Any, x: Any) -> Any:
    """The lanes, with 0 in those past the end of the row."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.select(_mask(builder, arguments[0]), arguments[1], FLOATS(None))

    return lanes(chunk, lanes), generate


@intrinsic
def total(_: Any, x: Any) -> Any:
    """The sum of the lanes."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        x, half = arguments[0], WIDTH // 2
        while half:
            swapped = ir.VectorType(INT32, WIDTH)([i ^ half for i in range(WIDTH)])
            x, half = builder.fadd(x, builder.shuffle_vector(x, x, swapped)), half // 2
        return builder.extract_element(x, INT32(0))

    return types.float64(lanes), generate


@intrinsic
def normal_cdf(_: Any, x: Any) -> Any:
    return lanes(
        lanes
    ), lambda _, builder, __, arguments: vector_code.normal_cdf(Vector(builder, arguments[0])).value


@intrinsic
def gather(_: Any, values: Any, addresses: Any, c: Any) -> Any:
    """values[addresses[c]]. Lanes past the end of the row read values[0]."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        chosen, result = (
            _access(builder, arguments[1], arguments[2], INTEGERS),
            FLOATS(ir.Undefined),
        )
        for lane in map(INT32, range(WIDTH)):
            element = builder.load(
                builder.gep(arguments[0], [builder.extract_element(chosen, lane)])
            )
            result = builder.insert_element(result, element, lane)
        return result

    return lanes(values, addresses, c), generate


@intrinsic
def scatter_add(_: Any, values: Any, addresses: Any, c: Any, x: Any) -> Any:
    """values[addresses[c]] += x, where an address may come more than once."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        base, table, c, x = arguments
        start, remaining = builder.extract_value(c, 0), builder.extract_value(c, 1)
        for lane in range(WIDTH):
            with builder.if_then(builder.icmp_signed(">", remaining, INT64(lane)), likely=True):
                address = builder.load(builder.gep(table, [builder.add(start, INT64(lane))]))
                target = builder.gep(base, [address])
                builder.store(
                    builder.fadd(builder.load(target), builder.extract_element(x, INT32(lane))),
                    target,
                )

    return types.void(values, addresses, c, lanes), generate
