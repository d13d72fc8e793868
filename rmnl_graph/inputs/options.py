"""Checks of the options that the entry functions share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from rmnl_graph.common.threads import available_cores
from rmnl_graph.inputs.matrices import as_float

NEGATIVE_CHOICES = ("ignore", "absolute")
EXACT_NODE_LIMIT = 10_000
# Measured at the peak: the similarities, the ranks, the shared counts, F_t and H_t.
EXACT_BYTES_PER_PAIR = 70


@dataclass(frozen=True)
class Options:
    """How to run. `noise` is None for the default, in which it follows the threshold."""

    noise: float | None
    ordered: bool
    threads: int
    progress: bool
    resamples: int = 0
    seed: int = 0

    def check_size(self, node_count: int) -> None:
        """Refuse an input that a numeric noise cannot handle."""
        if self.noise is not None and node_count > EXACT_NODE_LIMIT:
            gigabytes = EXACT_BYTES_PER_PAIR * node_count**2 / 1e9
            raise ValueError(
                f"a numeric noise keeps counts for all pairs of nodes, and is limited to "
                f"{EXACT_NODE_LIMIT:,} nodes; these {node_count:,} would need about "
                f'{gigabytes:,.0f} GB of memory. Use the default, noise="auto"'
            )


def check_options(
    noise: Any, merge: Any, n_jobs: Any, progress: Any, resamples: Any = 0, seed: Any = 0
) -> Options:
    """Check the options of an entry function."""
    numeric_noise = check_noise(noise)
    if merge not in ("components", "ordered"):
        raise ValueError(f'merge must be "components" or "ordered", not {merge!r}')
    if merge == "ordered" and numeric_noise is None:
        raise ValueError('merge="ordered" needs a numeric noise, such as noise=0.02')
    further_runs = check_integer(resamples, "resamples", 0), check_integer(seed, "seed", 0)
    return Options(
        numeric_noise, merge == "ordered", check_threads(n_jobs), bool(progress), *further_runs
    )


def check_noise(noise: Any, *, denominator: int = 6) -> float | None:
    """Return a noise below 1/`denominator` as a float, and "auto" as None."""
    if isinstance(noise, str) and noise == "auto":
        return None
    problem = f'noise must be "auto" or a number in [0, 1/{denominator}), not {noise!r}'
    if isinstance(noise, str):
        raise ValueError(problem)
    return _check_real(noise, lambda number: 0 <= number < 1 / denominator, problem)


def check_negative(negative: Any) -> str | None:
    """Return what is to become of negative weights."""
    if negative is not None and not (isinstance(negative, str) and negative in NEGATIVE_CHOICES):
        raise ValueError(f'negative must be "ignore", "absolute" or None, not {negative!r:.80}')
    return negative


def check_resolution(resolution: Any) -> float:
    """Return a resolution of modularity, which is finite and not negative."""
    problem = f"resolution must be a finite number from 0 up, not {resolution!r}"
    return _check_real(resolution, lambda number: 0 <= number < math.inf, problem)


def check_share(value: Any, name: str) -> float:
    """Return an argument that must be a number from 0 to 1."""
    problem = f"{name} must be a number from 0 to 1, not {value!r:.80}"
    return _check_real(value, lambda number: 0 <= number <= 1, problem)


def _check_real(value: Any, is_allowed: Callable[[float], bool], problem: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(problem)
    if not is_allowed(as_float(value)):
        raise ValueError(problem)
    return float(value)


def check_threads(n_jobs: Any) -> int:
    """Return the number of threads: all cores for None or -1, all but one for -2, and so on."""
    if n_jobs is None:
        return available_cores()
    count = check_integer(n_jobs, "n_jobs")
    if count == 0:
        raise ValueError("n_jobs must not be 0; None uses all cores")
    return count if count > 0 else max(1, available_cores() + 1 + count)


def check_integer(value: Any, name: str, low: int | None = None, high: int | None = None) -> int:
    """Return an argument that must be a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if (low is not None and number < low) or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number
