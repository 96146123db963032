"""Numbers and names as people type them after a flag."""

import re
from argparse import ArgumentTypeError
from decimal import Decimal

DECODERS = "bp", "ml", "swml", "guess"
_MOST_POINTS = 10_000


def whole_number(text: str) -> int:
    """An integer, also with an exponent. A bare 1.000 could be a thousand, and is refused.

    >>> whole_number("2.5e3")
    2500
    """
    if re.fullmatch(r"\d+(\.\d*)?[eE]\+?\d{1,2}", text):
        value = Decimal(text)
        if value == value.to_integral_value():
            return int(value)
    try:
        return int(text)
    except ValueError:
        message = f"expected a whole number, as in 1000 or 1e3, got {text!r}"
        raise ArgumentTypeError(message) from None


def decoder_name(text: str) -> str:
    """A built-in decoder's name, or a user's own as module:name, which is loaded later."""
    module, _, name = text.rpartition(":")
    if text in DECODERS or (module and name):
        return text
    choices = ", ".join(DECODERS)
    raise ArgumentTypeError(
        f"invalid choice: {text!r} (choose from {choices}, or give your own as module:name)"
    )


def _number(text: str) -> Decimal:
    """In decimal, so that a range's points are the very numbers that one would type."""
    try:
        if abs(value := Decimal(text)) <= 10**9 and abs(value.adjusted()) < 400:
            return value
    except ArithmeticError:
        pass
    raise ArgumentTypeError(f"expected probabilities, as in 0.4 or 0.3:0.01:0.5, got {text!r}")


def _count(start: Decimal, *, step: Decimal, stop: Decimal) -> int:
    if step == 0 or (stop - start) / step < 0:
        return 0
    return int((stop - start) / step) + 1


def _range(text: str) -> list[Decimal]:
    parts = [_number(part) for part in text.split(":")]
    if len(parts) != 3:
        raise ArgumentTypeError(f"a range is start:step:stop, as in 0.3:0.01:0.5, got {text}")
    start, step, stop = parts
    if step != stop and _count(start, step=stop, stop=step) > 1:
        raise ArgumentTypeError(
            f"{text} could be start:stop:step, but a range is start:step:stop; "
            f"write {start}:{stop}:{step}, or list the values"
        )
    count = _count(start, step=step, stop=stop)
    if not 0 < count <= _MOST_POINTS:
        raise ArgumentTypeError(
            f"the range {text} (start:step:stop) must have 1 to {_MOST_POINTS:,} points"
        )
    return [start + place * step for place in range(count)]


def probabilities(text: str) -> list[float]:
    """Numbers and MATLAB's ranges, between commas.

    >>> probabilities("0.1,0.3:0.1:0.5")
    [0.1, 0.3, 0.4, 0.5]
    """
    if re.search(r"(?<![\d.])0,\d+(?![\d.eE])", text):
        message = f"write {text} with a decimal point, or with blanks between the values"
        raise ArgumentTypeError(message)
    values = []
    for part in text.removesuffix(",").split(","):
        values += _range(part) if ":" in part else [_number(part)]
    return [float(value) for value in values]
