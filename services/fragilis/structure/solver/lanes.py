"""Eight numbers side by side, for compiled code that must use the processor's vector instructions.

The compiler vectorises only plain loops, and behind checks that cost more than a short loop does. These
types are LLVM's own vectors, which it fits to any processor: one register with AVX-512, two with AVX, and
four on ARM. Each lane is rounded as the same expression of floats would be.

Lanes take arithmetic, comparisons, `abs`, `max` and `min`, with each other or with a float. A comparison
gives flags, which take `&`, `|` and `~`. The functions with no body exist only in compiled code, and none
of them checks its bounds.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

WIDTH = 8
BLOCK = 4 * WIDTH
"""A long chain of sums needs this many side by side to keep the processor busy."""

Lanes = Any
Flags = Any

_DOUBLE, _BIT, _INT32, _INT64 = ir.DoubleType(), ir.IntType(1), ir.IntType(32), ir.IntType(64)


def load(array: Any, start: int) -> Lanes:
    """WIDTH numbers of a contiguous vector."""


def load_block(array: Any, start: int) -> Lanes:
    """BLOCK numbers of a contiguous vector."""


def store(array: Any, start: int, values: Lanes) -> None:
    """The reverse of either load."""


def spread(value: float) -> Lanes:
    """The same number in every lane."""


def preceding(earlier: Lanes, values: Lanes) -> Lanes:
    """For each lane of `values`, the one before it. The first gets the last lane of `earlier`."""


def where(flags: Flags, chosen: Lanes, other: Lanes) -> Lanes:
    """As NumPy's. It also takes a bool and two floats, so that one formula can serve one number or eight."""


def any_true(flags: Flags) -> Any:
    """Whether some flag is set. It also takes a bool."""


def as_bits(flags: Flags) -> Any:
    """An unsigned integer with a bit for each flag, the first lane's lowest."""


def lowest_bit(bits: Any) -> Any:
    """The place of the lowest bit that is set in an unsigned integer."""


class Vector(types.Type):
    element: ir.Type

    def __init__(self, width: int = WIDTH) -> None:
        super().__init__(f"{type(self).__name__}({width})")
        self.width = width


class LanesType(Vector):
    element = _DOUBLE

    def can_convert_from(self, context: Any, other: types.Type) -> Any:
        return Conversion.safe if other == types.float64 else None


class FlagsType(Vector):
    element = _BIT


@register_model(LanesType)
@register_model(FlagsType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(vector.element, vector.width))


def defines(function: Any, result: Callable[..., Any], *forms: tuple[type, ...]) -> Callable[[Any], None]:
    """Give numba the code of a function: the decorated one emits it, for each form of its arguments' types.

    `result` has an argument for each of the function's, and gives the type of its result from theirs.
    """

    def typer(*given: Any) -> Any:
        fits = any(len(given) == len(form) and all(map(isinstance, given, form)) for form in forms)
        is_strided = any(isinstance(one, types.Array) and one.layout != "C" for one in given)
        return result(*given) if fits and not is_strided else None

    typer.__signature__ = inspect.signature(result)  # type: ignore[attr-defined]

    def decorate(emit: Any) -> None:
        type_callable(function)(lambda context: typer)
        for form in forms:
            lower_builtin(function, *form)(emit)

    return decorate


def widened(builder: Any, value: Any, width: int = WIDTH) -> Any:
    """An LLVM value as a vector, if it is not one already."""
    if isinstance(value.type, ir.VectorType):
        return value
    blank = ir.Constant(ir.VectorType(value.type, width), ir.Undefined)
    return _shuffle(builder, builder.insert_element(blank, value, _INT32(0)), blank, [0] * width)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(picks))(picks))


def _address(context: Any, builder: Any, signature: Any, values: Any, vector: ir.Type) -> Any:
    """Of the lanes at the second argument, in the array that is the first."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(array.data, [values[1]]), vector.as_pointer())


def _bits(builder: Any, flags: Any) -> Any:
    return builder.bitcast(flags, ir.IntType(flags.type.count))


def _emit_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    return builder.load(_address(context, builder, signature, values, vector), align=8)


defines(load, lambda array, start: LanesType(), (types.Array, types.Integer))(_emit_load)
defines(load_block, lambda array, start: LanesType(BLOCK), (types.Array, types.Integer))(_emit_load)


@defines(store, lambda array, start, values: types.none, (types.Array, types.Integer, LanesType))
def _emit_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values, values[2].type), align=8)
    return context.get_dummy_value()


@defines(spread, lambda value: LanesType(), (types.Float,))
def _emit_spread(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return widened(builder, values[0])


@lower_cast(types.Float, LanesType)
def _emit_cast(context: Any, builder: Any, given: Any, wanted: LanesType, value: Any) -> Any:
    return widened(builder, value, wanted.width)


@defines(preceding, lambda earlier, values: values, (LanesType, LanesType))
def _emit_preceding(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _shuffle(builder, values[0], values[1], list(range(WIDTH - 1, 2 * WIDTH - 1)))


@defines(
    where,
    lambda flags, chosen, other: LanesType(flags.width) if isinstance(flags, Vector) else chosen,
    (types.Boolean, types.Float, types.Float),
    *((FlagsType, one, other) for one in (LanesType, types.Float) for other in (LanesType, types.Float)),
)
def _emit_where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    flags, *choices = values
    if isinstance(flags.type, ir.VectorType):
        choices = [widened(builder, choice, flags.type.count) for choice in choices]
    return builder.select(flags, *choices)


@defines(any_true, lambda flags: types.boolean, (FlagsType,), (types.Boolean,))
def _emit_any_true(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (flags,) = values
    return flags if flags.type == _BIT else cgutils.is_not_null(builder, _bits(builder, flags))


@defines(as_bits, lambda flags: types.uint64, (FlagsType,))
def _emit_as_bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.zext(_bits(builder, values[0]), _INT64)


@defines(lowest_bit, lambda bits: bits, (types.Integer,))
def _emit_lowest_bit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.false_bit)


def _unary(function: Any, kind: type, emit: Callable[[Any, Any], Any]) -> None:
    defines(function, lambda a: a, (kind,))(lambda context, builder, _, values: emit(builder, *values))


def _binary(function: Any, kind: type, result: type, emit: Callable[[Any, Any, Any], Any]) -> None:
    def result_type(a: Any, b: Any) -> Any:
        return result((a if isinstance(a, Vector) else b).width)

    @defines(function, result_type, (kind, kind), (kind, types.Float), (types.Float, kind))
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(widened(builder, value, signature.return_type.width) for value in values))


def _magnitude(builder: Any, values: Any) -> Any:
    kind, name = ir.FunctionType(values.type, [values.type]), f"llvm.fabs.v{values.type.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [values])


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    """As for floats, NaN is unequal to everything, and neither greater nor less."""
    compare = ir.IRBuilder.fcmp_unordered if symbol == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, a, b: compare(builder, symbol, a, b)


def _extreme(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, b, a), b, a)


_unary(abs, LanesType, _magnitude)
_unary(operator.neg, LanesType, ir.IRBuilder.fneg)
_unary(operator.invert, FlagsType, ir.IRBuilder.not_)
_binary(operator.and_, FlagsType, FlagsType, ir.IRBuilder.and_)
_binary(operator.or_, FlagsType, FlagsType, ir.IRBuilder.or_)
_binary(max, LanesType, LanesType, _extreme(">"))
_binary(min, LanesType, LanesType, _extreme("<"))
for _name, _method in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _binary(getattr(operator, _prefix + _name), LanesType, LanesType, getattr(ir.IRBuilder, _method))
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}.items():
    _binary(getattr(operator, _name), LanesType, FlagsType, _comparison(_symbol))
