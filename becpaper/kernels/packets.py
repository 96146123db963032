"""Replaying the order that `elimination.order_bits` found, on whole packets of bytes."""

import numpy as np

from .elimination import SYMBOL
from .jit import lean, signed
from .peeling import Graph, at


@lean
def sum_checks(
    graph: Graph, checks: np.ndarray, bits: np.ndarray, packets: np.ndarray, sums: np.ndarray
) -> int:
    """In turn, set packet bits[i] to the sum of the others in checks[i]; count the additions.

    With no bits, row i of sums gets the sum of the whole check.

    checks: int32[steps]
    bits: uint32[steps], or empty
    packets: uint8[n, bytes]
    sums: uint8[steps, bytes], unused if there are bits
    """
    size = at(packets.shape[1])
    additions = 0
    for index in range(len(checks)):
        check = signed(checks[index])
        if check == SYMBOL:
            continue
        own = signed(bits[index]) if len(bits) else -1
        target = packets[own] if len(bits) else sums[index]
        for byte in range(size):
            target[byte] = 0
        held = -1  # two packets at a time halve the stores
        for edge in range(graph.row_start[check], graph.row_start[check + 1]):
            bit = signed(graph.row_bits[edge])
            if bit == own:
                continue
            additions += 1
            if held < 0:
                held = bit
                continue
            first = packets[held]
            second = packets[bit]
            held = -1
            for byte in range(size):
                target[byte] ^= first[byte] ^ second[byte]
        if held >= 0:
            first = packets[held]
            for byte in range(size):
                target[byte] ^= first[byte]
    return additions
