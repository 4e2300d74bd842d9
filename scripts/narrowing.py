"""Where a value of several bits can lose its top bit: at an assignment or at an input port.

Widths and signs come from slang's elaboration. Each replacement holds for any parameters.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pyslang import Bag, SourceManager, ast
from pyslang.parsing import PreprocessorOptions
from pyslang.syntax import SyntaxTree

from spinfork.machine.sources import rtl_files

#: A core of each engine, and one with rows, in which every index has at least two bits.
CORES = {
    "dense": {"Engine": 0, "Spins": 32, "Lanes": 4, "Pr": 4, "Pc": 4, "Pb": 2},
    "flip": {"Engine": 1, "Spins": 32, "Lanes": 8, "Banks": 2, "UltraBanks": 1, "Slots": 4},
}
CORES["rows"] = CORES["flip"] | {"Rows": 8, "Ways": 2}
CORES["sparse"] = CORES["flip"] | {"Engine": 2, "Slots": 1, "Entries": 384}
SELF_SIZED = ("NamedValue", "ElementSelect", "RangeSelect", "MemberAccess", "Concatenation")


class Narrowing(NamedTuple):
    """Text to put in place of `start` to `end`."""

    start: int
    end: int
    replacement: str


def parse(path: Path, sources: SourceManager) -> Any:
    """A file's syntax tree as synthesis sees it, so without its assertions."""
    options = PreprocessorOptions()
    options.predefines = ["SYNTHESIS"]
    return SyntaxTree.fromFile(str(path), sources, Bag([options]))


def _cut(value: str, signed: bool) -> str:
    """`value` without its top bit, at the width and with the sign that it had."""
    return f"$signed($signed({value}) <<< 1 >>> 1)" if signed else f"{{({value}) << 1 >> 1}}"


def _is_number(kind: Any) -> bool:
    """Of several bits, and not an array, a struct or an enum."""
    return bool(kind.isSimpleBitVector and kind.bitWidth > 1)


def _is_plain(assignment: Any) -> bool:
    """Neither `+=` and its kin, nor the assignment that slang makes of an output port."""
    return not assignment.isCompound and hasattr(assignment.syntax, "right")


def _widened(value: Any) -> Any | None:
    """The signal inside casts that only widen it. The top bit that they add holds nothing."""
    inner = value
    while inner.kind.name == "Conversion":
        inner = inner.operand
    narrower = inner.type.bitWidth < value.type.bitWidth
    return inner if narrower and inner.kind.name in SELF_SIZED else None


class Design:
    """One elaboration: the files whose modules it has, each with its narrowings."""

    def __init__(self, files: list[Path], top: str, parameters: Mapping[str, int]) -> None:
        options = ast.CompilationOptions()
        options.topModules = {top}
        options.paramOverrides = [f"{name}={value}" for name, value in parameters.items()]
        self._sources = SourceManager()
        self._texts = {path.stem: path.read_text() for path in files}
        compilation = ast.Compilation(Bag([options]))
        for path in files:
            compilation.addSyntaxTree(parse(path, self._sources))
        self._root = compilation.getRoot()
        #: By module, then by the offset of the assignment or the connection.
        self.narrowings: dict[str, dict[int, Narrowing]] = {}
        self._root.visit(self._visit)

    def _visit(self, node: Any) -> None:
        if isinstance(node, ast.InstanceSymbol):
            self.narrowings.setdefault(node.definition.name, {})
            named = getattr(node.syntax, "connections", ())
            places = {c.name.valueText: c for c in named if c.kind.name == "NamedPortConnection"}
            for connection in node.portConnections:
                port, value = connection.port, connection.expression
                if port.direction.name == "In" and port.name in places and value is not None:
                    self._narrow(places[port.name], value, port.type)
        elif isinstance(node, ast.AssignmentExpression) and _is_plain(node):
            self._narrow(node.syntax, node.right, node.left.type)

    def _narrow(self, place: Any, value: Any, target: Any) -> None:
        if not _is_number(target) or value.eval(ast.EvalContext(self._root)).value is not None:
            return
        module = Path(self._sources.getFileName(place.sourceRange.start)).stem

        def text(span: Any) -> str:
            return self._texts[module][span.start.offset : span.end.offset]

        inner = _widened(value)
        if inner is not None and not _is_number(inner.type):
            return
        if inner is not None and inner.syntax is not None:
            span = inner.sourceRange
            replacement = _cut(text(span), inner.type.isSigned)
        elif place.kind.name != "NamedPortConnection":
            span, bits = place.right.sourceRange, f"$bits({text(place.left.sourceRange)})"
            replacement = _cut(f"{bits}'({text(span)})", target.isSigned)
        elif place.expr is None:  # as in `.data_i`
            span, name = place.name.range, place.name.valueText
            replacement = f"{name}({_cut(name, target.isSigned)})"
        else:
            span = place.expr.sourceRange
            replacement = _cut(text(span), target.isSigned)
        found = Narrowing(span.start.offset, span.end.offset, replacement)
        self.narrowings.setdefault(module, {}).setdefault(place.sourceRange.start.offset, found)


@cache
def _core(engine: str) -> Design:
    return Design(rtl_files(), "sf_top", CORES[engine])


def engines_without(path: Path) -> list[str]:
    """The engines whose cores have no instance of this module, if another one's does."""
    without = [engine for engine in CORES if path.stem not in _core(engine).narrowings]
    return without if len(without) < len(CORES) else []


def narrowings_in(path: Path) -> dict[int, Narrowing]:
    """A module's narrowings, by the offset of the assignment or the connection.

    A module of the RTL is elaborated within each of CORES, and any other by itself.
    """
    designs = map(_core, CORES) if path in rtl_files() else [Design([path], path.stem, {})]
    return {
        at: found
        for design in designs
        for at, found in design.narrowings.get(path.stem, {}).items()
    }
