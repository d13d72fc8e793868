"""An edge list with a column of times or conditions, as one network for each of its values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from dateutil import parser

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.readers.base import FileError, Listing, Reading, listed, shown
from rmnl_graph.readers.build import SettledNetwork, settle
from rmnl_graph.readers.numbers import number_in

MOST_STEPS = 100

PERIODS = {"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m", "year": "%Y"}
DATE_ORDERS = ("day-first", "month-first")
# Without a year or three parts, the parser would take "t1" or "day 3" for dates too.
_DATE_LIKE = re.compile(r"\d{4}|\d[-/.]\d+[-/.]\d|[^\W\d]{3}[-/ ]\d\d$|\d:\d\d")
_YEAR_LAST = re.compile(r"(?<!\d)(?<!\d[-/.])(\d\d?)([-/.])(\d\d?)\2\d\d")
_FILLING = datetime(2000, 1, 1)


def split_steps(listing: Listing, reading: Reading) -> dict[str, SettledNetwork]:
    """Return the network of each step, in the order of time."""
    assert listing.steps is not None
    labels = list(dict.fromkeys(listing.steps.tolist()))
    if not all(labels):
        raise FileError(f"some rows have nothing in the column {shown(reading.over)} of `over`")
    step_of = _steps_in_order(labels, reading)
    number_of = {step: number for number, step in enumerate(dict.fromkeys(step_of.values()))}
    if len(number_of) > MOST_STEPS:
        raise FileError(
            f"the column of `over` gives {len(number_of):,} steps, such as {listed(labels[:2])}, "
            f"and the most is {MOST_STEPS}: for dates, set `period` to day, week, month or year"
        )
    numbers = np.array([number_of[step_of[label]] for label in listing.steps.tolist()])
    return {
        step: settle(_part(listing, np.flatnonzero(numbers == number)), deepcopy(reading))
        for step, number in number_of.items()
    }


def _part(listing: Listing, rows: IntArray) -> Listing:
    """Return some rows, with only the nodes that they name."""
    used, ends = np.unique((listing.sources[rows], listing.targets[rows]), return_inverse=True)
    return replace(
        listing,
        names=[listing.names[node] for node in used],
        sources=ends.reshape(2, -1)[0],
        targets=ends.reshape(2, -1)[1],
        weights=None if listing.weights is None else listing.weights[rows],
        attributes=listing.attributes and [dict(listing.attributes[node]) for node in used],
    )


def _steps_in_order(labels: Sequence[str], reading: Reading) -> dict[str, str]:
    """Give each label its step, sorted as numbers or dates, or else as they come."""
    numbers = [number_in(label) for label in labels]
    if None not in numbers and reading.period is None:
        return {label: label for _, label in sorted(zip(numbers, labels, strict=True))}
    is_day_first = _is_day_first(labels, reading)
    steps = _by_date(labels, bool(is_day_first), reading)
    other_way = _by_date(labels, True, reading) if is_day_first is None else steps
    if list(steps.items()) != list(other_way.items()):
        raise FileError(
            f"dates such as {listed(list(labels[:3]))} may start with the day or with the month: "
            "set `dates` to day-first or month-first"
        )
    return steps


def _is_day_first(labels: Sequence[str], reading: Reading) -> bool | None:
    """Say how the dates that end in their year begin, or None if they do not show it."""
    found = [match for label in labels if (match := _YEAR_LAST.search(label))]
    by_day, by_month = ([m.string for m in found if int(m[part]) > 12] for part in (1, 3))
    is_day_first = bool(by_day) if reading.dates is None else reading.dates == DATE_ORDERS[0]
    for label in by_month[:1] if is_day_first else by_day[:1]:
        first = "day" if is_day_first else "month"
        raise FileError(f"{shown(label)} cannot start with the {first}, as the other dates do")
    return None if found and not (by_day or by_month or reading.dates) else is_day_first


def _by_date(labels: Sequence[str], is_day_first: bool, reading: Reading) -> dict[str, str]:
    times = {}
    for label in labels:
        if (time := _time_of(label, is_day_first)) is not None:
            times[label] = time
        elif reading.period is not None or _YEAR_LAST.search(label):
            raise FileError(f"{shown(label)} in the column of `over` is not a date")
        else:  # Such as 2024-W05 or 2024-Q1, which sort as they are written.
            is_iso = all(label[:4].isdigit() and label[4:5] == "-" for label in labels)
            return {label: label for label in (sorted(labels) if is_iso else labels)}
    order = sorted(
        labels, key=lambda label: times[label].replace(tzinfo=times[label].tzinfo or UTC)
    )
    if reading.period is None:
        return {label: label for label in order}
    steps = {label: times[label].strftime(PERIODS[reading.period]) for label in order}
    return dict(sorted(steps.items(), key=lambda item: item[::-1]))


def _time_of(label: str, is_day_first: bool) -> datetime | None:
    with suppress(ValueError, OverflowError, OSError):
        if (number := number_in(label)) is not None and 1e8 <= number < 1e13:
            return datetime.fromtimestamp(number / (1 if number < 1e11 else 1000), UTC)
        if _DATE_LIKE.search(label):
            with suppress(ValueError):
                return datetime.fromisoformat(label)  # A hundred times as fast.
            # The parser would take 2024-1-2 for February too.
            dayfirst = is_day_first and _YEAR_LAST.search(label) is not None
            return parser.parse(label, default=_FILLING, dayfirst=dayfirst)
    return None
