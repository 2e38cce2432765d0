"""Eight doubles that are added, multiplied and divided as one value.

A likelihood recursion waits on its own last step, so a compiler cannot vectorise it over time.
With this type it is written once, as for scalars, and runs for eight parameter sets in the
processor's vector registers. Lanes are stored along the last axis of a C-ordered array.

The Python bodies say what each function means; compiled code uses the lowerings below them.
In Python `+=` changes lanes in place, so never apply it to a value that has two names.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from kernels.jit import Floats

WIDTH = 8
Lanes = Floats


def spread(value: float) -> Lanes:
    """The same value in every lane."""
    return np.full(WIDTH, value)


def get(array: Floats, row: int, column: int) -> Lanes:
    """The lanes at `array[row, column]`."""
    return np.array(array[row, column])


def put(array: Floats, row: int, column: int, value: Lanes) -> None:
    """Store lanes at `array[row, column]`."""
    array[row, column] = value


def window(vector: Floats, start: int) -> Lanes:
    """The values of a vector from `start` on, one to a lane."""
    return np.array(vector[start : start + WIDTH])


def add_up(value: Lanes) -> float:
    """The sum of the lanes."""
    return float(value.sum())


def multiply_add(left: Lanes, right: Lanes, added: Lanes) -> Lanes:
    """left × right + added, in one instruction where the processor has it."""
    return left * right + added


def if_less(left: Lanes, right: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """A choice in each lane. A comparison with NaN gives `otherwise`."""
    return np.where(left < right, then, otherwise)


def exponent(value: Lanes) -> Lanes:
    """The whole part of the base-2 logarithm of each lane, which must be positive and normal."""
    return np.frexp(value)[1] - 1.0


def mantissa(value: Lanes) -> Lanes:
    """Each lane over 2 to its `exponent`."""
    fraction: Lanes = np.frexp(value)[0]
    return 2 * fraction


def sqrt(value: Lanes) -> Lanes:
    """The square root of each lane."""
    return np.sqrt(value)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()
_VECTOR, _BITS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
register_model(_LanesType)(_LanesModel)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, scalar, ir.IntType(32)(lane))
    return vector


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, arguments[0])
    row, column = (
        context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2)
    )
    columns = builder.extract_value(array.shape, 1)
    cell = builder.add(builder.mul(row, columns), column)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [cell])


def _holds_lanes(array: Any) -> bool:
    return bool(array == types.float64[:, :, ::1])


def _lower_spread(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _as_vector(context, builder, arguments[0], signature.args[0])


def _lower_get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


def _lower_put(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


def _lower_window(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, start_type = signature.args
    array = context.make_array(array_type)(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], start_type, types.intp)
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(WIDTH):  # LLVM merges these loads where the array is contiguous
        index = builder.add(start, start.type(lane))
        cell = cgutils.get_item_pointer(context, builder, array_type, array, [index])
        vector = builder.insert_element(vector, builder.load(cell), ir.IntType(32)(lane))
    return vector


def _lower_add_up(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    parts = [builder.extract_element(arguments[0], ir.IntType(32)(lane)) for lane in range(WIDTH)]
    while half := len(parts) // 2:
        parts = list(map(builder.fadd, parts[:half], parts[half:]))
    return parts[0]


def _lower_if_less(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    left, right, then, otherwise = arguments
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


def _lower_negative(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.fneg(arguments[0])


def _bits(pattern: int) -> Any:
    return ir.Constant(_BITS, [pattern] * WIDTH)


def _lower_exponent(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    # Set into the last digits of 2^52, the exponent's field is converted by one subtraction.
    field = builder.lshr(builder.bitcast(arguments[0], _BITS), _bits(52))
    shifted = builder.bitcast(builder.or_(field, _bits(1023 + 52 << 52)), _VECTOR)
    return builder.fsub(shifted, ir.Constant(_VECTOR, [2.0**52 + 1023] * WIDTH))


def _lower_mantissa(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    field = builder.and_(builder.bitcast(arguments[0], _BITS), _bits(2**52 - 1))
    return builder.bitcast(builder.or_(field, _bits(1023 << 52)), _VECTOR)


def _intrinsic(name: str) -> Callable[..., Any]:
    def lower(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, arguments)

    return lower


def _lanes_if_all(*kinds: Any) -> Any:
    return _LANES if all(kind == _LANES for kind in kinds) else None


def _define(
    function: Callable[..., Any], typer: Callable[..., Any], lower: Callable[..., Any], *kinds: Any
) -> None:
    type_callable(function)(lambda _context: typer)
    lower_builtin(function, *kinds)(lower)


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _LANES if _LANES in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        operands = [_as_vector(context, builder, *pair) for pair in pairs]
        # Never reordered, so recursions are written with their slowest operand last.
        return getattr(builder, instruction)(*operands)

    _define(function, typer, lower, _LANES, _LANES)
    lower_builtin(function, _LANES, types.Number)(lower)
    lower_builtin(function, types.Number, _LANES)(lower)


_CELL = (types.Array, types.Integer, types.Integer)
_define(spread, lambda value: _LANES, _lower_spread, types.Number)
_define(get, lambda array, row, column: _LANES if _holds_lanes(array) else None, _lower_get, *_CELL)
_define(
    put,
    lambda array, row, column, value: types.none if _holds_lanes(array) else None,
    _lower_put,
    *_CELL,
    _LANES,
)
_define(
    window,
    lambda vector, start: _LANES if (vector.dtype, vector.ndim) == (types.float64, 1) else None,
    _lower_window,
    types.Array,
    types.Integer,
)
_define(add_up, lambda value: types.float64, _lower_add_up, _LANES)
_define(exponent, lambda a: _lanes_if_all(a), _lower_exponent, _LANES)
_define(mantissa, lambda a: _lanes_if_all(a), _lower_mantissa, _LANES)
_define(sqrt, lambda a: _lanes_if_all(a), _intrinsic("sqrt"), _LANES)
_define(operator.neg, lambda a: _lanes_if_all(a), _lower_negative, _LANES)
_define(multiply_add, lambda a, b, c: _lanes_if_all(a, b, c), _intrinsic("fmuladd"), *[_LANES] * 3)
_define(if_less, lambda a, b, c, d: _lanes_if_all(a, b, c, d), _lower_if_less, *[_LANES] * 4)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, f"i{_name}"), _instruction)
