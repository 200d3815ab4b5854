"""Shortens the library's sources, for a board whose file system cannot hold them whole.

Only what a board never uses is left out: comments, spare spaces, docstrings, whatever is there for type checkers, and
the kernels that run on other processors. Every statement stays on its line, so the line numbers in a traceback are
true of the whole source too.
"""

from __future__ import annotations

import ast
import functools
import io
import tokenize
from collections.abc import Iterator

# Each kernel in these files has a twin in Thumb assembly, which is what a board imports.
UNUSED_MODULES = tuple(
    f"lib/pixelwire/{package}/kernels_viper.py"
    for package in ("effects", "render", "render/transposing", "render/white")
)

_PLACEHOLDER = b"0"  # This is valid both as a statement and as an annotation, and it compiles to nothing.
_WORDS = {tokenize.NAME, tokenize.NUMBER, tokenize.STRING}  # Two of these tokens need a space between them.


@functools.cache
def shortened(path: str, source: bytes) -> bytes:
    """Return a shorter module that does on a board exactly what `source` does. `path` is its path there.

    It is returned whole if it has a syntax error, which the board will report, or an f-string, which each version of
    Python cuts into other tokens.
    """
    if path in UNUSED_MODULES:
        return b""
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return source
    if any(isinstance(node, ast.JoinedStr) for node in ast.walk(tree)):
        return source
    lines = source.split(b"\n")
    # The last part is replaced first, so that the columns of the others stay true.
    for part in sorted(_unused_parts(tree), key=lambda part: (part.lineno, part.col_offset), reverse=True):
        first, last = part.lineno - 1, (part.end_lineno or part.lineno) - 1
        before, after = lines[first][: part.col_offset], lines[last][part.end_col_offset :]
        lines[first : last + 1] = [before + _PLACEHOLDER + after] + [b""] * (last - first)
    return _without_comments_and_spaces(b"\n".join(lines).decode()).encode()


def _unused_parts(node: ast.AST, is_viper: bool = False) -> Iterator[ast.stmt | ast.expr]:
    """Yield the docstrings, the annotations and the `if TYPE_CHECKING:` blocks within a node.

    A viper function keeps its annotations, because they decide how it is compiled. An annotation of several lines
    stays too, as what follows it would move up.
    """
    match node:
        case ast.Expr(ast.Constant(str())) | ast.If(ast.Name("TYPE_CHECKING"), orelse=[]):
            yield node
            return
        case ast.FunctionDef():
            is_viper = "micropython.viper" in map(ast.unparse, node.decorator_list)
    annotation = getattr(node, "annotation", None) or getattr(node, "returns", None)
    if annotation and not is_viper and annotation.lineno == annotation.end_lineno:
        yield annotation
    for child in ast.iter_child_nodes(node):
        yield from _unused_parts(child, is_viper)


def _without_comments_and_spaces(source: str) -> str:
    """Return the source with no comments, one space for each level of indentation, and others only between words."""
    pieces = []
    depth, previous = 0, tokenize.NEWLINE
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.INDENT:
            depth += 1
        elif token.type == tokenize.DEDENT:
            depth -= 1
        elif token.type == tokenize.NL:  # This ends a line but no statement, as within brackets.
            pieces.append(token.string)
        elif token.type != tokenize.COMMENT:
            if previous == tokenize.NEWLINE:
                pieces.append(" " * depth)
            elif {previous, token.type} <= _WORDS:
                pieces.append(" ")
            pieces.append(token.string)
            previous = token.type
    return "".join(pieces)
