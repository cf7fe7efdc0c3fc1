"""The base class of all process types."""

import copy
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar

import attrs

from actorsim.errors import InputError, suggest
from actorsim.introspection import own_annotations
from actorsim.kernel.handlers import Handler, check_plain, collect_handlers, on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, about
from actorsim.model.annotations import declares_fields, fields_of
from actorsim.model.declarations import Template, is_shipped
from actorsim.model.state import shared_defaults
from actorsim.native import HANDLERS
from actorsim.parts.abilities import Abilities
from actorsim.parts.node import Node

# A handler may take the name of any other part of the API, such as `reply`, for its own class.
_ESSENTIAL = ("name", "now", "random", "send", "cancel", "draw", "record", "track", "log", "stop")
# Methods of Sequential whose names a field may take, since those are everyday words.
_SHARED_NAMES = ("acquire", "release", "take", "put", "interrupt")
_QUEUE_HOOKS = ("service_time", "next_customer", "joins")
_HOOKS = (*_QUEUE_HOOKS, "route")
_DEFAULTS: tuple[type, ...] = (type(attrs.field()), type(attrs.Factory(list)))

N = TypeVar("N", bound="type[Node]")
T = TypeVar("T", bound="type[Process]")


class Process(Abilities, Template):
    """Has private state, and acts when a signal reaches it.

    Declare parameters and state as fields under `@attrs.define`, and mark handlers with `@on`.
    Every replication runs its own copy of the object that was given to `Network.add`.
    """

    __about__: ClassVar[About]

    _node_class: ClassVar[type[Node]] = Node
    _handlers: ClassVar[dict[str, Handler]]
    _plain: ClassVar[bool] = False
    _hooks: ClassVar[frozenset[str]] = frozenset()
    _pulls: ClassVar[bool] = False
    """It asks a Buffer for its customers."""
    _recorded: ClassVar[bool] = False
    """Its visits are reported to an observer that names no nodes."""
    _own_names: ClassVar[frozenset[str]] = frozenset()
    """The settings of its built-in base whose names it uses for something else."""
    _spawns_as: ClassVar[type[Node] | None] = None
    """Its Node class, once it is known that a spawned one needs no preparing."""
    _undeclared: ClassVar[str | None] = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._spawns_as = None
        cls._handlers = collect_handlers(cls)
        for name in _ESSENTIAL:
            if hasattr(vars(cls).get(name), "handles"):
                raise InputError(
                    f"the handler {cls.__name__}.{name} hides Process.{name}. Give the method "
                    "another name; @on says which signal it handles."
                )
        _check_body(cls)
        check_plain(cls.start, f"{cls.__name__}.start")
        check_plain(cls.finish, f"{cls.__name__}.finish")
        if not isinstance(vars(cls).get("__about__", About()), About):
            raise InputError(f"{cls.__name__}.__about__ must be an About object")
        base = cls._shipped
        cls._plain = cls._node_class is not Node and cls._handlers == base._handlers
        cls._hooks = frozenset(
            name
            for name in _HOOKS
            if cls._built_in and getattr(cls, name, None) is not getattr(base, name, None)
        )
        if declares_fields(cls):
            cls._undeclared = cls.__name__

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        cls._undeclared = next(
            filter(None, [getattr(base, "_undeclared", None) for base in cls.__bases__]), None
        )
        # Processes are told apart by identity, whatever their fields hold.
        for name in ("__eq__", "__ne__", "__hash__"):
            setattr(cls, name, getattr(object, name))
        for field in attrs.fields(cls):  # type: ignore[arg-type]
            owner = next((base for base in cls.__mro__[1:] if field.name in vars(base)), None)
            if owner is not None and not field.inherited and _hides(cls, owner, field.name):
                raise InputError(
                    f'the field "{field.name}" of {cls.__name__} hides '
                    f"{'Process' if issubclass(Process, owner) else owner.__name__}.{field.name}. "
                    "Give the field another name."
                )
        cls._handlers = collect_handlers(cls)

    @on("question")
    def _answer(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if not is_shipped(type(self)):
            _check_ports(type(self))

    def _levels(self) -> tuple[str, ...]:
        """Name the levels that a composite with this part may be asked for."""
        return about(type(self)).levels

    def _choose_node_class(self) -> type[Node]:
        return self._node_class

    def _ready_to_spawn(self) -> type[Node]:
        defaults = shared_defaults(type(self))
        if not (defaults or self._built_in):
            type(self)._spawns_as = self._node_class
        for name, default in defaults.items():
            if getattr(self, name) is default:
                self._fill({name: copy.deepcopy(default)})
        return self._choose_node_class()

    def __copy__(self) -> Self:
        return blank(type(self))._fill(self._values())  # type: ignore[no-any-return]

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin: Self = blank(type(self))
        memo[id(self)] = twin
        return twin._fill(copy.deepcopy(self._values(), memo))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return blank, (type(self),), self._values(), None, None, _restore


def blank(cls: type[Process]) -> Any:
    """Make a process without setting its fields."""
    return Abilities.__new__(cls)


def _restore(process: Process, values: dict[str, Any]) -> None:
    process._fill(values)


def shipped(cls: T) -> T:
    """Mark a type as one of actorsim's own, so that a subclass's additions can be told from it."""
    cls._shipped = cls
    cls._hooks = frozenset()
    return cls


def runs(cls: type[Process]) -> Callable[[N], N]:
    """Mark the Node class that runs a type. The type then handles the signals that it does."""

    def mark(node_class: N) -> N:
        def forward(process: Process, signal: Signal) -> None:
            process._handle(signal)

        names = HANDLERS[node_class].keys() - cls._handlers.keys() - {"*"}
        if names:
            type.__setattr__(cls, "_forward", on(*names)(forward))
        cls._node_class = node_class
        cls._handlers = collect_handlers(cls)
        cls._plain = True
        return node_class

    return mark


def _check_body(cls: type[Process]) -> None:
    """Refuse what a class statement says and nothing would heed."""
    body, declared = vars(cls), own_annotations(cls)
    if inspect.isgeneratorfunction(body.get("run")) and not hasattr(cls, "hold"):
        raise InputError(f"{cls.__name__}.run is a generator, which only a Sequential runs")
    for field in () if "__attrs_attrs__" in body else getattr(cls, "__attrs_attrs__", ()):
        value = body.get(field.name, attrs.NOTHING)
        plain = field.name in body and not (hasattr(value, "__get__") or type(value) in _DEFAULTS)
        if plain and field.name not in declared and field.name not in cls._own_names:
            raise InputError(
                f"{cls.__name__}.{field.name} is a field, so a new default needs an annotation and "
                f"@attrs.define, as in {field.name}: {type(value).__name__} = {value!r:.40}"
            )
    for name in _QUEUE_HOOKS:
        known = any(name in vars(base) for base in cls.__mro__[1:])
        if cls._shipped._built_in and name in body and not known:
            raise InputError(f"{cls.__name__}.{name} would never be called: only Queue has it")


def _check_ports(cls: type[Process]) -> None:
    """Refuse a description that speaks of a port which the type does not have."""
    ports = [field.key for field in fields_of(cls) if field.port]
    for port in (*about(cls).flows, *about(cls).references):
        if port not in ports:
            raise InputError(
                f'{cls.__name__} has no port "{port}" for its __about__. {suggest(port, ports)}'
            )


def _hides(cls: type[Process], owner: type, name: str) -> bool:
    own = issubclass(cls._shipped, owner)
    is_field = any(field.name == name for field in getattr(owner, "__attrs_attrs__", ()))
    return own and not is_field and name not in _SHARED_NAMES


Process._handlers = collect_handlers(Process)
shipped(Process)
