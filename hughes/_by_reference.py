"""Named tuples that compiled code passes as one pointer.

Numba passes a named tuple by value, with seven words for each array in it. The state of a method
then makes over 150 arguments. Such calls are slow unless they are inlined, and inlining them all is
slow to compile. This file uses numba's extension API to pass the tuple's address instead.
"""

from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import extending, types

from hughes._jit import numba_internal

TupleClass = TypeVar("TupleClass", bound=type)

_AttributeTemplate = numba_internal("numba.core.typing.templates:AttributeTemplate")
_on_the_stack = numba_internal("numba.core.cgutils:alloca_once_value")
_address_of = numba_internal("numba.core.cgutils:gep_inbounds")
_IS_POSSIBLE = bool(_AttributeTemplate and _on_the_stack and _address_of)


def by_reference(tuple_class: TupleClass) -> TupleClass:
    """Mark a named tuple that Python makes. Compiled code can only read its fields by name."""

    def type_of(value: Any, _: Any) -> TupleAddress:
        fields = [numba.typeof(field) for field in value]
        return TupleAddress(types.BaseTuple.from_types(fields, tuple_class))

    if _IS_POSSIBLE:  # otherwise it goes by value, which is slower but gives the same results
        extending.typeof_impl.register(tuple_class)(type_of)
    return tuple_class


class TupleAddress(types.Type):  # type: ignore[misc]
    """Numba's type for the address of a named tuple, whose own type is `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=target.instance_class.__name__)

    @property
    def key(self) -> Any:
        return self.target


class _Pointer(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, address: TupleAddress) -> None:
        layout = models.lookup(address.target).get_value_type()
        super().__init__(models, address, layout.as_pointer())


class _FieldTypes(_AttributeTemplate or object):  # type: ignore[misc]
    key = TupleAddress

    def generic_resolve(self, address: TupleAddress, name: str) -> Any:
        target = address.target
        return target[target.fields.index(name)] if name in target.fields else None


def _unbox(address: TupleAddress, value: Any, unboxer: Any) -> Any:
    """Copy the tuple to the stack as Python calls an entry point. It lasts until that returns."""
    native = unboxer.unbox(address.target, value)
    pointer = _on_the_stack(unboxer.builder, native.value)
    return extending.NativeValue(pointer, native.is_error, native.cleanup)


def _read_field(_: Any, builder: Any, address: TupleAddress, pointer: Any, name: str) -> Any:
    index = address.target.fields.index(name)
    return _load_invariant(builder, _address_of(builder, pointer, 0, index))


def _load_invariant(builder: Any, pointer: Any) -> Any:
    """Load a value word by word, and tell LLVM that no store can change it.

    That holds because a tuple is immutable, and numba never inlines an entry point into the wrapper
    that fills the tuple. LLVM can then keep an array's address in a register across stores.
    """
    layout = pointer.type.pointee
    if not isinstance(layout, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = layout(None)
    for index in range(len(layout)):
        part = _load_invariant(builder, _address_of(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value


if _IS_POSSIBLE:
    extending.register_model(TupleAddress)(_Pointer)
    extending.infer_getattr(_FieldTypes)
    extending.unbox(TupleAddress)(_unbox)
    extending.lower_getattr_generic(TupleAddress)(_read_field)
