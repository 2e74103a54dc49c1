"""Arithmetic on rows of costs. It keeps to 32 bits, so that the processor takes many costs at once."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .....common import inlined, kernel
from .records import CEILING

# `correlate` reads and writes whole blocks of this many costs, so every row has as many to spare.
BLOCK = 32


@inlined
def plus(one: Any, other: Any) -> Any:
    """Add two costs. numba's own sum would have 64 bits."""
    return np.int32(one + other)


@inlined
def least(costs: Any, count: int) -> Any:
    """The least of the first costs, of which there is at least one."""
    lowest = costs[0]
    for index in range(count):
        lowest = min(lowest, costs[index])
    return lowest


@inlined
def least_sum(one: Any, other: Any, count: int) -> Any:
    """The least of `one[index] + other[index]`, or twice the ceiling if there is none."""
    lowest = plus(CEILING, CEILING)
    for index in range(count):
        lowest = min(lowest, plus(one[index], other[index]))
    return lowest


@inlined
def lower_to(costs: Any, others: Any, count: int) -> None:
    """Lower each cost to the other one, if that is less."""
    for index in range(count):
        costs[index] = min(costs[index], others[index])


@kernel
def take_off_level(costs: Any, count: int) -> int:
    """Take the least cost off all, lower them to the ceiling, and return what was taken off."""
    level = least(costs, count)
    for index in range(count):
        costs[index] = min(np.int32(costs[index] - level), CEILING)
    return level


@kernel
def correlate(result: Any, count: int, weights: Any, terms: int, costs: Any) -> None:
    """Set `result[x]` to the least of `weights[t] + costs[x + t]`, and to at most twice the ceiling."""
    for start in range(0, count, BLOCK):
        _correlate_a_block(result[start:], weights, terms, costs[start:])  # type: ignore


@kernel
def convolve(result: Any, count: int, one: Any, ones: int, other: Any, others: int, scratch: Any) -> None:
    """Set `result[x]` to at most the least of `one[s] + other[t]` with `s + t == x`. It uses two rows of scratch."""
    if ones > others:
        one, ones, other, others = other, others, one, ones
    backwards, padded = scratch[0], scratch[1]
    for index in range(ones):
        backwards[index] = one[ones - 1 - index]
        padded[index] = padded[ones - 1 + others + index] = CEILING
    for index in range(others):
        padded[ones - 1 + index] = other[index]
    correlate(result, count, backwards, ones, padded)


@intrinsic
def _correlate_a_block(_: Any, result: Any, weights: Any, terms: Any, costs: Any) -> Any:
    """Written in vector instructions, since the compiler would not keep the running minima in registers."""
    block = ir.VectorType(ir.IntType(32), BLOCK)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result, weights, costs = (
            context.make_array(signature.args[place])(context, builder, arguments[place]).data for place in (0, 1, 3)
        )
        zeros = ir.Constant(block, None)
        minima = cgutils.alloca_once_value(builder, ir.Constant(block, [2 * int(CEILING)] * BLOCK))
        with cgutils.for_range(builder, arguments[2]) as term:
            weight = builder.insert_element(zeros, builder.load(builder.gep(weights, [term.index])), block.element(0))
            shifted = builder.load(builder.bitcast(builder.gep(costs, [term.index]), block.as_pointer()), align=4)
            sums, so_far = builder.add(builder.shuffle_vector(weight, zeros, zeros), shifted), builder.load(minima)
            builder.store(builder.select(builder.icmp_signed("<", sums, so_far), sums, so_far), minima)
        builder.store(builder.load(minima), builder.bitcast(result, block.as_pointer()), align=4)
        return context.get_dummy_value()

    row = types.Array(types.int32, 1, "C")
    return types.void(row, row, types.int64, row), generate
