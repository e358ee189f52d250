"""Lets a kernel take a named tuple of arrays by its address.

Numba passes a tuple by value: seven words for each array, copied at every call. The kernels' tuples
hold dozens of arrays, and the code that copied them took longer to compile than the searches did.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)


def bundle(named_tuple: Class) -> Class:
    """Mark a `NamedTuple` that Python builds and kernels only read the fields of."""

    @typeof_impl.register(named_tuple)
    def _(value: Any, context: Any) -> _Bundle:
        fields = {name: typeof_impl(getattr(value, name), context) for name in value._fields}
        return _Bundle(named_tuple.__name__, fields)

    return named_tuple


class _Bundle(types.Type):
    """Numba's type for a bundle: a pointer to its fields, which lie on the caller's stack."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}_{hashlib.sha256(repr(fields).encode()).hexdigest()[:12]}")


@register_model(_Bundle)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Bundle) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Bundle

    def generic_resolve(self, kind: _Bundle, name: str) -> Any:  # type: ignore[override]
        return kind.fields.get(name)


def _layout(context: Any, kind: _Bundle) -> Any:
    return ir.LiteralStructType([context.get_value_type(field) for field in kind.fields.values()])


@lower_getattr_generic(_Bundle)
def _read_field(context: Any, builder: Any, kind: _Bundle, address: Any, name: str) -> Any:
    fields = builder.bitcast(address, _layout(context, kind).as_pointer())
    value = _load(builder, cgutils.gep_inbounds(builder, fields, 0, list(kind.fields).index(name)))
    return impl_ret_borrowed(context, builder, kind.fields[name], value)


def _load(builder: Any, address: Any) -> Any:
    """Load a value, and tell LLVM that it never changes, so that loops need not load it again."""
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@unbox(_Bundle)
def _from_python(kind: _Bundle, value: Any, call: Any) -> NativeValue:
    builder = call.builder
    fields = cgutils.alloca_once(builder, _layout(call.context, kind))
    failed, parts = cgutils.false_bit, []
    for place, field in enumerate(kind.fields.values()):
        part = call.unbox(field, call.pyapi.tuple_getitem(value, place))
        builder.store(part.value, cgutils.gep_inbounds(builder, fields, 0, place))
        failed = builder.or_(failed, part.is_error)
        parts.append((field, part))

    def release() -> None:
        for field, part in parts:
            if part.cleanup:
                part.cleanup()
            if call.context.enable_nrt:
                call.context.nrt.decref(builder, field, part.value)

    return NativeValue(builder.bitcast(fields, cgutils.voidptr_t), failed, release)
