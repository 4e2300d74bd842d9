"""The constants and records of sf_pkg, read from its source, so that Python repeats none of them.

RTL_DIR in the environment names a copy of the sources to read in place of the checkout's.
"""

from __future__ import annotations

import atexit
import os
from functools import cache
from pathlib import Path
from typing import Any

from spinfork.machine.sources import RTL_DIR

RTL = Path(os.environ.get("RTL_DIR") or RTL_DIR)


@cache
def _compilation() -> Any:
    from pyslang.ast import Compilation
    from pyslang.syntax import SyntaxTree

    compilation = Compilation()
    compilation.addSyntaxTree(SyntaxTree.fromFile(str(RTL / "common" / "sf_pkg.sv")))
    return compilation


# Compiled code keeps this module alive to the end, and pyslang reports what it holds as a leak.
atexit.register(_compilation.cache_clear)


def _find(name: str) -> Any:
    symbol = _compilation().getPackage("sf_pkg").find(name)
    if symbol is None:
        raise LookupError(f"sf_pkg has no {name}")
    return symbol


@cache
def constant(name: str) -> int:
    """The value of a localparam, such as TSign."""
    return int(_find(name).value.value)


@cache
def layout(name: str) -> dict[str, tuple[int, int]]:
    """The lowest bit and the width of each field of a packed struct."""
    return {f.name: (f.bitOffset, f.type.bitWidth) for f in _find(name).canonicalType}
