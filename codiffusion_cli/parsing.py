"""From the text of a flag to a value."""

import csv
from collections.abc import Callable, Hashable
from decimal import Decimal, DecimalException
from typing import TYPE_CHECKING, NoReturn, TypeVar

if TYPE_CHECKING:
    from codiffusion.networks.degrees import Degree
    from codiffusion.networks.topology import Network

_MOST_VALUES = 1_000_000

_Value = TypeVar("_Value")


def refuse(message: str) -> NoReturn:
    from codiffusion import InputError

    raise InputError(message) from None


def parse_list(text: str) -> list[str]:
    """Items between commas. One that holds a comma goes in double quotes."""
    return [
        item.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for item in row
    ]


def parse_initial(name: str, text: str, network: "Network") -> int | float | str | list[Hashable]:
    if text.startswith("hubs"):
        return text
    if text.startswith("nodes:"):
        by_text = {str(label): label for label in network.labels}
        return [by_text.get(item, item) for item in parse_list(text.removeprefix("nodes:"))]
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    refuse(f"{name} must be a count (5), a share (0.01), hubs:5 or nodes:Ann,Bo; not {text!r}.")


def parse_degree(text: str | None) -> "Degree":
    """One degree for both layers, or two with a comma between."""
    if text is None:
        return None
    items = map(_without_decimals, parse_list(text))
    degrees = [int(item) if item.isdecimal() else item for item in items]
    if len(degrees) not in (1, 2):
        refuse(f"--degree must be one degree, or two with a comma between; not {text!r}.")
    return degrees[0] if len(degrees) == 1 else (degrees[0], degrees[1])


def parse_values(name: str, text: str, kind: Callable[[str], _Value]) -> list[_Value]:
    """A value, a list such as 0.8,1.2, or a range such as 0:1.6:0.1 with both ends."""
    try:
        items = _range(name, text) if ":" in text else parse_list(text)
    except DecimalException:
        items = []
    try:
        values = [kind(_without_decimals(item) if kind is int else item) for item in items]
    except ValueError:
        values = []
    if not values:
        example = "10, 0,50 or 0:100:10" if kind is int else "1.2, 0.8,1.2 or 0:1.6:0.1"
        refuse(f"{name} must be a value, a list or a range, as in {example}; not {text!r}.")
    return values


def _without_decimals(text: str) -> str:
    """A whole number such as 1e4 or 5.0 in digits. Any other text stays as it is."""
    try:
        value = float(text)
    except ValueError:
        return text
    return str(int(value)) if value.is_integer() and abs(value) < 2**53 else text


def _range(name: str, text: str) -> list[str]:
    if text.count(":") != 2:
        return []
    start, stop, step = map(Decimal, text.split(":"))  # in floats, 12 steps of 0.1 are not 1.2
    steps = (stop - start) / step
    if steps < 0 or steps != steps.to_integral_value():
        refuse(f"{name} {text}: whole steps of {step} do not lead from {start} to {stop}.")
    if steps >= _MOST_VALUES:
        refuse(f"{name} {text} has more than {_MOST_VALUES:,} values. Take a larger step.")
    return [str(start + index * step) for index in range(int(steps) + 1)]
