"""Compiling array loops with numba. Importing this package does not import numba."""

from .functions import compiled, inlined, kernel, timing_compiles
from .units import CompileUnit, compile_units

__all__ = ["CompileUnit", "compile_units", "compiled", "inlined", "kernel", "timing_compiles"]
