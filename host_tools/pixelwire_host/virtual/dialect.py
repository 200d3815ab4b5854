"""Compiles a script for the simulated board, so that CPython accepts and does what MicroPython would.

Each difference is a pass over the syntax tree. pixelwire's own files are compiled unchanged, so that a slip in
them shows.

These are the differences that are made up for:

- A number too large for an item of a `bytearray`, an `array` or a `memoryview` loses its high bits when it is
  stored by index, appended, or in the list that the buffer is made from.
- An item of `array('L')` has four bytes.
- `__private` names are not mangled in a class.
- Annotations are not evaluated, except viper's.
- A `const()` stands for its value anywhere later in the file, also in a method or a PIO program.
- An `async def` may `yield`, and a plain `def` may `await`. Either is then a generator that can be awaited.
- Tabs and spaces mix, and a comment may hold any bytes.
"""

from __future__ import annotations

import ast
import functools
import operator
import re
import warnings
from array import array
from collections.abc import Iterator, Sequence
from types import CodeType, GeneratorType, coroutine
from typing import Any

TICK = "__tick__"  # The board supplies a built-in function of this name, which lets some nanoseconds pass.

_LIBRARY = ("/lib/pixelwire/", "/lib/pixelwire_pio/")
_STEP_NS, _MACHINE_STEP_NS = 400, 50  # One operation takes this long in bytecode, and in machine code.
_LEAST_STEPS = 8  # Going round a loop or entering a function takes this many operations.
_WRAPPING, _FILLING, _NAME_CLASS = "__wrapping__", "__filling__", "__name_class__"
_AWAITABLE = "__awaitable__"
_UNMANGLED = "________"  # CPython leaves `__private` names alone in a class whose name is all underscores.
_LONGS = {"l": "i", "L": "I"}  # A long has four bytes on a Pico, and eight on most PCs.
_Function = ast.FunctionDef | ast.AsyncFunctionDef


def _low_bits(value: Any, buffer: Any) -> int:
    """Return as much of a number as one item of `buffer` can hold."""
    with memoryview(buffer) as view:
        span = 1 << (8 * view.itemsize)
        least = -span // 2 if view.format.islower() else 0
    return int((operator.index(value) - least) % span + least)


class _WrappingStores:
    """A view of a buffer in which a number that does not fit loses its high bits."""

    def __init__(self, buffer: Any) -> None:
        self._buffer = buffer

    def __getitem__(self, index: Any) -> Any:
        return self._buffer[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            self._buffer[index] = value
        except (OverflowError, ValueError):
            if isinstance(index, slice):
                raise
            self._buffer[index] = _low_bits(value, self._buffer)

    def append(self, value: Any) -> None:
        try:
            self._buffer.append(value)
        except (OverflowError, ValueError):
            self._buffer.append(_low_bits(value, self._buffer))


def _filling(kind: Any) -> Any:
    """Wrap `bytearray` or `array`, so that its initial values lose their high bits too.

    Any other `kind` is returned as it is.
    """

    def make(*arguments: Any) -> Any:
        if kind is array and arguments:
            arguments = (_LONGS.get(arguments[0], arguments[0]), *arguments[1:])
        if not (arguments and isinstance(arguments[-1], list | tuple | GeneratorType)):
            return kind(*arguments)
        buffer = kind(*arguments[:-1])
        stores = _WrappingStores(buffer)
        for value in arguments[-1]:
            stores.append(value)
        return buffer

    return make if kind is bytearray or kind is array else kind


def _name_class(name: str) -> Any:
    """Return a class decorator that gives the class its real `name` back."""

    def rename(made: type) -> type:
        made.__name__ = made.__qualname__ = name
        return made

    return rename


# The compiled code calls these functions, so the board adds them to its built-ins.
HELPERS = {
    _AWAITABLE: coroutine,
    _WRAPPING: lambda it: _WrappingStores(it) if type(it) in (bytearray, array, memoryview) else it,
    _FILLING: _filling,
    _NAME_CLASS: _name_class,
}


def _call(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def _is_marked(function: _Function, decorator: str) -> bool:
    """Return whether one of a function's decorators has `decorator` in its name."""
    return any(decorator in ast.unparse(each) for each in function.decorator_list)


def _sure_steps(node: ast.AST) -> int:
    """Return about how many bytecodes a piece of code takes, leaving out whatever may be skipped."""
    match node:
        case ast.If(test=first) | ast.While(test=first) | ast.IfExp(test=first) | ast.For(iter=first):
            return _sure_steps(first)
        case ast.BoolOp(values=[first, *_]):
            return _sure_steps(first)
        case ast.Try() | ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef() | ast.Lambda():
            return 0
    own = isinstance(node, ast.expr) and not isinstance(node, ast.Constant)
    return own + sum(map(_sure_steps, ast.iter_child_nodes(node)))


class _ChargeTime(ast.NodeTransformer):
    """Makes each turn of a loop and each call of a function take time, at most about what MicroPython takes.

    That lets `while True: pass` be stopped, and gives one frame time to latch while the next is worked out.
    """

    def __init__(self) -> None:
        self._step_ns = _STEP_NS

    def _charge(self, work: Sequence[ast.AST]) -> ast.Call:
        """Return a call that lets the time pass which the statements in `work` are sure to take."""
        steps = _LEAST_STEPS
        for each in work:
            steps += _sure_steps(each)
            if any(isinstance(part, ast.Return | ast.Break | ast.Continue) for part in ast.walk(each)):
                break
        return _call(TICK, ast.Constant(steps * self._step_ns))

    def visit_While(self, node: ast.While | ast.For | _Function) -> ast.AST:
        charge = ast.copy_location(ast.Expr(self._charge(node.body)), node)
        self.generic_visit(node)
        node.body.insert(0, charge)
        return node

    visit_For = visit_While

    def visit_FunctionDef(self, node: _Function) -> ast.AST:
        if _is_marked(node, "asm_thumb") or _is_marked(node, "asm_pio"):
            return node
        outer = self._step_ns
        self._step_ns = (
            _MACHINE_STEP_NS if _is_marked(node, "viper") or _is_marked(node, "native") else _STEP_NS
        )
        self.visit_While(node)
        self._step_ns = outer
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        self.generic_visit(node)
        node.ifs.insert(0, ast.UnaryOp(ast.Not(), self._charge([])))
        return node


class _WrapStores(ast.NodeTransformer):
    """Makes a number that is too large for a buffer's item lose its high bits, where CPython would raise."""

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Store):
            node.value = _call(_WRAPPING, node.value)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node.func:
            case ast.Attribute(attr="append"):
                node.func.value = _call(_WRAPPING, node.func.value)
            case ast.Name("bytearray" | "array") | ast.Attribute(attr="array") if not node.keywords:
                node.func = _call(_FILLING, node.func)
        return node


class _DropAnnotations(ast.NodeTransformer):
    """Removes annotations. MicroPython evaluates none but viper's, so they may name things that do not exist."""

    def visit_FunctionDef(self, node: _Function) -> ast.AST:
        if not _is_marked(node, "viper"):
            for each in ast.walk(node.args):
                if isinstance(each, ast.arg):
                    each.annotation = None
        node.returns = None
        return self.generic_visit(node)

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return ast.copy_location(ast.Assign([node.target], node.value) if node.value else ast.Pass(), node)


class _SubstituteConstants(ast.NodeTransformer):
    """Replaces each name that was set by `NAME = const(...)` with its value, in a PIO program too."""

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                if not any(isinstance(each, ast.Name) for each in ast.walk(value)):
                    self._values[name] = eval(ast.unparse(value), {})
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if isinstance(node.ctx, ast.Load) and node.id in self._values:
            return ast.copy_location(ast.Constant(self._values[node.id]), node)
        return node


class _KeepPrivateNames(ast.NodeTransformer):
    """Stops CPython from mangling `__private` names in a class, since MicroPython does not."""

    def visit_ClassDef(self, node: ast.ClassDef) -> Any:
        self.generic_visit(node)
        if not re.search(r"\b__\w*(?<!__)\b", ast.unparse(node)):
            return node
        name, node.name = node.name, _UNMANGLED
        node.decorator_list.append(_call(_NAME_CLASS, ast.Constant(name)))
        binding = ast.Assign([ast.Name(name, ast.Store())], ast.Name(_UNMANGLED, ast.Load()))
        return [node, ast.copy_location(binding, node)]


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Yield every node in a function, but none from the functions that it defines."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            yield child
            yield from _own_nodes(child)


class _MixYieldAndAwait(ast.NodeTransformer):
    """Makes an awaitable generator of a function that mixes `yield` with `async` or `await`.

    In MicroPython a coroutine is just a generator and `await` is `yield from`, and popular web servers rely on it.
    """

    def __init__(self) -> None:
        self._is_mixed = False

    def visit_FunctionDef(self, node: _Function) -> ast.AST:
        kinds = {type(each) for each in _own_nodes(node)}
        foreign = {ast.Yield if isinstance(node, ast.AsyncFunctionDef) else ast.Await, ast.YieldFrom}
        is_mixed = bool(kinds & foreign) and kinds.isdisjoint({ast.AsyncFor, ast.AsyncWith})
        outer, self._is_mixed = self._is_mixed, is_mixed
        self.generic_visit(node)
        self._is_mixed = outer
        if not is_mixed:
            return node
        node.decorator_list.append(ast.Name(_AWAITABLE, ast.Load()))
        return ast.FunctionDef(**vars(node))

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Await(self, node: ast.Await) -> ast.AST:
        self.generic_visit(node)
        return ast.copy_location(ast.YieldFrom(node.value), node) if self._is_mixed else node


_PASSES = (
    _DropAnnotations,
    _MixYieldAndAwait,
    _SubstituteConstants,
    _ChargeTime,
    _KeepPrivateNames,
    _WrapStores,
)


def parse(source: str | bytes, name: str) -> ast.Module:
    """Return the syntax tree of a script.

    Like MicroPython, it takes any bytes in a comment, and tabs mixed with spaces.
    """
    text = source if isinstance(source, str) else source.decode("utf-8-sig", errors="replace")
    try:
        return ast.parse(text, name)
    except TabError:
        return ast.parse(re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(), text), name)


@functools.lru_cache(maxsize=256)
def compile_for_board(source: str | bytes, name: str) -> CodeType:
    """Compile the source of the board's file `name`.

    The code must run with `HELPERS` and `TICK` in its built-ins.
    """
    if name.startswith(_LIBRARY):  # Its endless loops all poll the hardware, and so take time.
        return compile(source, name, "exec", dont_inherit=True)
    with warnings.catch_warnings(action="ignore"):  # CPython warns of `x is 0`, "\d" and the like.
        tree = parse(source, name)
        for each in _PASSES:
            tree = ast.fix_missing_locations(each().visit(tree))
        return compile(tree, name, "exec", dont_inherit=True)
