"""Vectors of eight int64 or float64 as values inside numba kernels.

Numba vectorises only long inner loops, and cannot keep eight running sums in one register or shuffle
them. These are LLVM's own vectors, so they compile for any processor. They have +, - and *, also with a
scalar on the right. Integers wrap around, and no index is checked. The conversions, `rint` and `fma` take
single numbers too, so one formula serves both a vector and a loop that the compiler vectorises.

A vector is one register with AVX-512, two with AVX2 and four on ARM. All that is here is native to all three,
except the product of integers.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from reconstruct.field.compiled.jit import AVX512, COMPILED, kernel

Lanes: TypeAlias = Any

WIDTH = 8

# The bits of a float within 2^51 of this one count its distance from it. So an addition converts between
# floats and integers, for which AVX2 has no vector instruction.
_FRAME = 1.5 * 2.0**52


class _VectorType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"vector({element})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, WIDTH))


_INTEGERS, _FLOATS = _VectorType(types.int64), _VectorType(types.float64)


def _operation(signature: Any, build: Callable[..., Any]) -> Any:
    """What an intrinsic returns, for one that is `build(builder, *arguments)`."""
    return signature, lambda context, builder, _, arguments: build(builder, *arguments)


def _shuffled(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), list(order)))


def _repeated(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
    return _shuffled(builder, builder.insert_element(empty, scalar, ir.IntType(32)(0)), empty, [0] * WIDTH)


def _typed_like(element: Any, *kinds: Any) -> Any:
    """The type of a vector of this element if any of the kinds is a vector, and else of one element."""
    return _VectorType(element) if any(isinstance(kind, _VectorType) for kind in kinds) else element


def _constant(like: Any, value: float) -> Any:
    """An int64 or a float64 for LLVM: eight copies if `like` is a vector."""
    element = ir.DoubleType() if isinstance(value, float) else ir.IntType(64)
    if isinstance(like.type, ir.VectorType):
        return ir.Constant(ir.VectorType(element, WIDTH), [value] * WIDTH)
    return element(value)


def _bits_of(like: Any, value: float) -> Any:
    return _constant(like, int(np.float64(value).view(np.int64)))


def _llvm(name: str) -> Callable[..., Any]:
    """LLVM's own function of floats. Among vectors, a single number is repeated."""

    def build(builder: Any, *arguments: Any) -> Any:
        values, suffix = list(arguments), "f64"
        if any(isinstance(x.type, ir.VectorType) for x in arguments):
            values = [x if isinstance(x.type, ir.VectorType) else _repeated(builder, x) for x in arguments]
            suffix = f"v{WIDTH}f64"
        kind = ir.FunctionType(values[0].type, [x.type for x in values])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), values
        )

    return build


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(_VectorType(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The eight entries from this flat index on, of a C-contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        return builder.load(address, typ=context.get_value_type(signature.return_type), align=8)

    return (_VectorType(array.dtype)(array, types.intp), generate) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=8)

    signature = types.void(array, types.intp, _VectorType(array.dtype))
    return (signature, generate) if array.layout == "C" else None


@intrinsic
def splat(_: Any, scalar: Any) -> Any:
    """A vector of eight copies of one number."""
    vector = _FLOATS if isinstance(scalar, types.Float) else _INTEGERS
    return _operation(vector(vector.element), _repeated)


@intrinsic
def first(_: Any, vector: Any) -> Any:
    return _operation(
        vector.element(vector), lambda builder, a: builder.extract_element(a, ir.IntType(32)(0))
    )


def _unframed(builder: Any, written: Any, frame: float) -> Any:
    """The float with these bits, less the frame."""
    offset = _constant(written, frame)
    return builder.fsub(builder.bitcast(written, offset.type), offset)


def _halves(builder: Any, a: Any) -> tuple[Any, Any]:
    """Each half is written into the last digits of a float, and the rest of that float is taken off."""

    def converted(half: Any, frame: float) -> Any:
        return _unframed(builder, builder.xor(half, _bits_of(a, frame)), frame)

    # 2^63 is the sign bit of the high half.
    high = converted(builder.lshr(a, _constant(a, 32)), 2.0**84 + 2.0**63)
    return high, converted(builder.and_(a, _constant(a, 2**32 - 1)), 2.0**52)


@intrinsic
def halves(_: Any, vector: Any) -> Any:
    """Two vectors of floats whose exact sum is this one of integers: a multiple of 2^32, and the rest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(builder, signature.return_type, _halves(builder, *arguments))

    return types.UniTuple(_FLOATS, 2)(_INTEGERS), generate


def _conversion(source: Any, target: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes an intrinsic of `build(builder, a)`, for a vector or a single number."""
    return lambda build: intrinsic(
        lambda _, a: _operation(_typed_like(target, a)(_typed_like(source, a)), build)
    )


@_conversion(types.int64, types.float64)
def to_float(builder: Any, a: Any) -> Any:
    """Any int64, rounded."""
    return builder.sitofp(a, _constant(a, 0.0).type) if AVX512 else builder.fadd(*_halves(builder, a))


@_conversion(types.int64, types.float64)
def short_to_float(builder: Any, a: Any) -> Any:
    """An integer below 2^51 in size."""
    if AVX512:
        return builder.sitofp(a, _constant(a, 0.0).type)
    return _unframed(builder, builder.add(a, _bits_of(a, _FRAME)), _FRAME)


@_conversion(types.float64, types.int64)
def nearest(builder: Any, a: Any) -> Any:
    """The nearest integer to a float below 2^51 in size."""
    frame = _bits_of(a, _FRAME)
    return builder.sub(builder.bitcast(builder.fadd(a, _constant(a, _FRAME)), frame.type), frame)


@_conversion(types.float64, types.int64)
def bits(builder: Any, a: Any) -> Any:
    """The same bytes, read as an integer."""
    return builder.bitcast(a, _constant(a, 0).type)


def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    kinds = [_typed_like(types.float64, kind) for kind in (a, b, c)]
    return _operation(_typed_like(types.float64, a, b, c)(*kinds), _llvm("fma"))


def _fused_in_python(a: float, b: float, c: float) -> float:
    return float(Fraction(float(a)) * Fraction(float(b)) + Fraction(float(c)))


fma = intrinsic(_fused) if COMPILED else _fused_in_python
"""(a, b, c): a·b + c, rounded once."""
rint = _conversion(types.float64, types.float64)(_llvm("rint")) if COMPILED else np.rint
"""(a): the nearest whole float."""


def shuffle(*order: int) -> Any:
    """The function of two vectors that picks these of their sixteen entries."""

    @intrinsic
    def pick(_: Any, a: Any, b: Any) -> Any:
        return _operation(a(a, a), lambda builder, a, b: _shuffled(builder, a, b, order))

    return pick


def _define(function: Any, instruction: str) -> None:
    def result_type(a: Any, b: Any) -> Any:
        return a if isinstance(a, _VectorType) and types.unliteral(b) in (a, a.element) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = arguments
        build = getattr(builder, "f" + instruction if signature.return_type == _FLOATS else instruction)
        return build(a, b if b.type == a.type else _repeated(builder, b))

    type_callable(function)(lambda context: result_type)
    for right in (_VectorType, types.Number):
        lower_builtin(function, _VectorType, right)(generate)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
type_callable(operator.neg)(lambda context: lambda a: a if a == _FLOATS else None)
lower_builtin(operator.neg, _FLOATS)(lambda context, builder, _, arguments: builder.fneg(*arguments))


@kernel
def padded(count: int) -> int:
    """The count, rounded up to whole vectors."""
    return (count + WIDTH - 1) // WIDTH * WIDTH


@kernel
def empty(count: int) -> Any:
    """An int64 array that starts on a cache line, since a vector across two lines costs two loads."""
    room = np.empty(count + WIDTH, np.int64)
    skip = -(np.int64(room.ctypes.data) // 8) % WIDTH
    return room[skip : skip + count]


@kernel
def zeros(count: int) -> Any:
    array = empty(count)
    array[:] = 0
    return array
