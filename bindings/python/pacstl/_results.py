"""Results. Each prints as the command line does, and is truthy only where that would exit with 0."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Callable, TypedDict, Union

import numpy as np
from numpy.typing import NDArray

from ._library import VERDICTS, Verdict
from ._request import Floats, Head, Reply


@dataclass(frozen=True)
class Probability:
    """With confidence 1 − beta, a new run satisfies the spec with a probability from lower to upper."""

    lower: float
    upper: float
    beta: float


@dataclass(frozen=True)
class Guarantee:
    """With confidence 1 − beta, a new run leaves the tube with probability at most epsilon.

    Where repeated runs void the guarantee, epsilon is 1.
    """

    epsilon: float
    beta: float


class _Run(TypedDict):
    run: str


class _Runs(TypedDict):
    true: int
    false: int
    undefined: int
    worst: list[_Run]


class _Json(TypedDict, total=False):
    """The keys of the command line's JSON that are read here. An infinity is a string."""

    verdict: Verdict
    outcome: Verdict
    lower: Union[float, str]
    upper: Union[float, str]
    t_lower: float
    t_upper: float
    probability: dict[str, float]
    guarantee: dict[str, float]
    runs: _Runs
    params: dict[str, float]
    inputs: dict[str, list[float]]
    times: list[float]
    cost: Union[float, str]


def _only_spec(head: Head) -> _Json:
    spec: _Json = json.loads(head["JSON"])["specs"][0]
    return spec


def _probability(p: dict[str, float]) -> Probability:
    return Probability(float(p["lower"]), float(p["upper"]), p["beta"])


def _guarantee(spec: _Json) -> Guarantee | None:
    g = spec.get("guarantee")
    return Guarantee(1.0 if g.get("repeats") else float(g["epsilon"]), g["beta"]) if g else None


class Result:
    """A spec's verdict and robustness interval on a tube or a trace."""

    def __init__(self, verdict: Verdict, lower: float, upper: float, report: Callable[[], Head]) -> None:
        self.verdict, self.lower, self.upper = verdict, lower, upper
        self._report = report  # it costs some ten evaluations, so it waits until it is needed

    @classmethod
    def _of(cls, head: Head) -> Result:
        spec = _only_spec(head)
        return cls(spec["verdict"], float(spec["lower"]), float(spec["upper"]), lambda: head)

    @cached_property
    def _head(self) -> Head:
        return self._report()

    @cached_property
    def _json(self) -> _Json:
        return _only_spec(self._head)

    @property
    def probability(self) -> Probability | None:
        """None for a trace, a tube that claims nothing, and a tube that is given an observation."""
        return _probability(self._json["probability"]) if "probability" in self._json else None

    @property
    def guarantee(self) -> Guarantee | None:
        return _guarantee(self._json)

    @property
    def t_lower(self) -> float | None:
        """When the lower bound arises, or None if no atom gives it."""
        return self._json.get("t_lower")

    @property
    def t_upper(self) -> float | None:
        return self._json.get("t_upper")

    def __bool__(self) -> bool:
        return self.verdict == "true"

    def __str__(self) -> str:
        return self._head["Text"].rstrip("\n")

    def __repr__(self) -> str:
        return f"Result(verdict={self.verdict!r}, lower={self.lower}, upper={self.upper})"

    def __reduce__(self) -> tuple[Callable[[Head], Result], tuple[Head]]:
        return Result._of, (self._head,)


@dataclass(frozen=True, eq=False)
class RunsResult:
    """How a spec fares on runs. Its verdict is "true" or "false" only if every run's is."""

    verdict: Verdict
    lower: float
    upper: float
    probability: Probability
    outcome: Verdict  # whether the probability that was asked for is reached, or else the verdict
    true: int
    false: int
    undefined: int
    worst: tuple[str, ...]  # the labels or numbers of up to five runs, the worst first
    robustness: Floats = field(repr=False)  # each run's lower bound, in rising order
    _text: str = field(repr=False)

    @classmethod
    def _of(cls, reply: Reply) -> RunsResult:
        spec = _only_spec(reply.head)
        runs = spec["runs"]
        return cls(
            spec["verdict"], float(spec["lower"]), float(spec["upper"]), _probability(spec["probability"]),
            spec.get("outcome", spec["verdict"]), runs["true"], runs["false"], runs["undefined"],
            tuple(run["run"] for run in runs["worst"]), reply.arrays[0], reply.head["Text"].rstrip("\n"))

    def __bool__(self) -> bool:
        return self.outcome == "true"

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class Series:
    """A spec's result at every step."""

    times: Floats
    lower: Floats
    upper: Floats
    verdict: NDArray[np.str_]

    @classmethod
    def _of(cls, reply: Reply) -> Series:
        times, lower, upper, verdict = reply.arrays
        return cls(times, lower, upper, np.array(VERDICTS)[verdict.astype(int)])


@dataclass(frozen=True, eq=False)
class Plan:
    """The best plan that a search found. A verdict other than "true" does not prove that none exists."""

    verdict: Verdict
    lower: float
    upper: float
    params: dict[str, float]
    inputs: dict[str, Floats]  # a value for each of times
    times: Floats = field(repr=False)
    cost: float | None
    _text: str = field(repr=False)

    @classmethod
    def _of(cls, head: Head) -> Plan:
        p: _Json = json.loads(head["JSON"])
        return cls(
            p["verdict"], float(p["lower"]), float(p["upper"]), {k: float(x) for k, x in p["params"].items()},
            {name: np.array(values, float) for name, values in p["inputs"].items()}, np.array(p["times"] or (), float),
            float(p["cost"]) if "cost" in p else None, head["Text"].rstrip("\n"))

    def __bool__(self) -> bool:
        return self.verdict == "true"

    def __str__(self) -> str:
        return self._text
