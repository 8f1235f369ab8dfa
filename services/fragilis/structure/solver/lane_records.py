"""Records stored eight together, field by field, which compiled code can take one at a time or all at once.

Either way their fields are attributes: floats for `one`, and lanes for `eight`.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)
from numba.np.arrayobj import populate_array

from fragilis.structure.solver.lanes import WIDTH, Flags, FlagsType, LanesType, defines, widened

_CACHE_LINE = 64


def in_lanes(*names: str) -> np.dtype:
    """The type of a group of eight records, whose fields are all floats."""
    return np.dtype([(name, "f8", WIDTH) for name in names])


def zeros(count: int, kind: Any) -> Any:
    """As NumPy's, but starting on a cache line, so that no lanes straddle two."""


def one(group: Any, lane: Any) -> Any:
    """One record of a group."""


def eight(group: Any) -> Any:
    """All the records of a group."""


def only(records: Any, flags: Flags) -> Any:
    """The same eight records, but an assignment changes only those that are flagged."""


def copy_fields(target: Any, source: Any) -> None:
    """Assign the fields that two records share. Either may also be an element of a structured array."""


def swap(records: Any, others: Any) -> None:
    """Exchange all the fields of eight records, or of `only` some of them, with those of eight others."""


class _View(types.Type):
    def __init__(self, group: types.Record, field: types.Type) -> None:
        super().__init__(f"View({group.name}, {field})")
        self.group, self.field, self.fields = group, field, group.fields

    @property
    def mangling_args(self) -> Any:
        return "View", (self.group, self.field)


@register_model(_View)
class _Model(models.StructModel):
    def __init__(self, manager: Any, view: _View) -> None:
        super().__init__(manager, view, [("first", types.CPointer(types.uint8)), ("assigned", FlagsType())])


@infer_getattr
class _Fields(AttributeTemplate):
    key = _View

    def generic_resolve(self, view: _View, name: str) -> Any:
        return view.field if name in view.fields else None


def _field(context: Any, builder: Any, view: _View, value: Any, name: str) -> Any:
    offset = context.get_constant(types.intp, view.group.offset(name))
    address = builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)
    return builder.bitcast(address, context.get_value_type(view.field).as_pointer())


def _emit_read(context: Any, builder: Any, view: _View, value: Any, name: str) -> Any:
    return builder.load(_field(context, builder, view, value, name), align=8)


def _emit_write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    view, (record, new) = signature.args[0], values
    address = _field(context, builder, view, record, name)
    if isinstance(view.field, LanesType):
        new = builder.select(builder.extract_value(record, 1), new, builder.load(address, align=8))
    builder.store(new, address, align=8)


lower_getattr_generic(_View)(_emit_read)
lower_setattr_generic(_View)(_emit_write)


def _emit_view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first = builder.bitcast(values[0], ir.DoubleType().as_pointer())
    view = context.make_helper(builder, signature.return_type)
    view.first = builder.bitcast(builder.gep(first, values[1:] or [cgutils.intp_t(0)]), cgutils.voidptr_t)
    view.assigned = widened(builder, cgutils.true_bit)
    return view._getvalue()


defines(one, lambda group, lane: _View(group, types.float64), (types.Record, types.Integer))(_emit_view)
defines(eight, lambda group: _View(group, LanesType()), (types.Record,))(_emit_view)


@defines(only, lambda records, flags: records, (_View, FlagsType))
def _emit_only(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    records, flags = values
    return builder.insert_value(records, builder.and_(builder.extract_value(records, 1), flags), 1)


@defines(
    copy_fields,
    lambda target, source: types.none,
    (_View, _View),
    (_View, types.Record),
    (types.Record, _View),
)
def _emit_copy(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    target, source = signature.args
    field = getattr(target, "field", types.float64)
    for name in target.fields:
        if name in source.fields:
            value = context.get_getattr(source, name)(context, builder, source, values[1], name)
            context.get_setattr(name, types.none(target, field))(builder, (values[0], value))
    return context.get_dummy_value()


@defines(swap, lambda records, others: types.none, (_View, _View))
def _emit_swap(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    view, (records, others) = signature.args[0], values
    others = builder.insert_value(others, builder.extract_value(records, 1), 1)
    for name in view.fields:
        first, second = (_emit_read(context, builder, view, value, name) for value in (records, others))
        _emit_write(context, builder, signature, (records, second), name)
        _emit_write(context, builder, signature, (others, first), name)
    return context.get_dummy_value()


@defines(
    zeros,
    lambda count, kind: types.Array(kind.dtype, 1, "C"),
    (types.Integer, types.DType),
    (types.Integer, types.NumberClass),
)
def _emit_zeros(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.return_type
    item = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    size = builder.mul(values[0], item)
    memory = context.nrt.meminfo_alloc_aligned(builder, size, _CACHE_LINE)
    data = context.nrt.meminfo_data(builder, memory)
    cgutils.memset(builder, data, size, 0)
    array = context.make_array(kind)(context, builder)
    populate_array(array, builder.bitcast(data, array.data.type), values[:1], [item], item, memory)
    return array._getvalue()
