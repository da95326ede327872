"""The keywords that several functions share, and their checking."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Callable, Iterable, Literal, Mapping, Sequence, TypedDict, Union

from numpy.typing import ArrayLike

from . import _data
from ._library import Error
from ._request import Fields, Request


class Reading(TypedDict, total=False):
    """How to read data. All but times are the command line's flags."""

    names: Sequence[str]
    dt: float
    times: Union[ArrayLike, Sequence[ArrayLike]]  # of the steps, or of each run's steps
    time_column: str
    time_unit: Literal["s", "ms", "us", "ns"]
    decimal: Literal[".", ","]
    run_column: str
    variable: str
    axes: Sequence[str]
    columns: Sequence[str]
    first_steps: int
    relative_times: bool
    gaps: Literal["hold"]
    repeated: Literal["first", "last", "range"]
    resample: float
    interpolate: Literal["hold", "linear"]
    after_end: Literal["hold"]
    angles: Sequence[str]


class Evaluation(Reading, total=False):
    """How to evaluate. All but params, which is --set, are the command line's flags."""

    spec: str
    params: Mapping[str, float]
    inputs: _data.Trace  # a table, or a dictionary with a value, or one a step, for each input
    observed: _data.Trace  # a trace, or an array as [step, state] in the tube's order
    at: float
    end: Literal["open", "clip"]
    tight: bool
    shift: str  # "tv=D" or "kl=D"
    tolerance: float
    budget: int


def number(what: str, value: object, above: float = -math.inf) -> float:
    """The limit is for the options to which the library would take 0 for none."""
    try:
        if isinstance(value, Real) and above < float(value) < math.inf:
            return float(value)
    except OverflowError:
        pass
    limit = f" above {above}" if above > -math.inf else ""
    raise Error(f"{what} must be a finite number{limit}, not {value!r}")


def positive(what: str, value: object) -> float:
    return number(what, value, 0)


def whole(what: str, value: object, least: int = 1) -> int:
    if isinstance(value, Integral) and least <= int(value) < 2**63:
        return int(value)
    raise Error(f"{what} must be a whole number from {least}, not {value!r}")


def text(what: str, value: object) -> str:
    if not isinstance(value, str):
        raise Error(f"{what} must be a str, not {type(value).__name__}")
    return value


def texts(what: str, values: object) -> list[str]:
    if isinstance(values, str):
        return [item.strip() for item in values.split(",")]
    if not isinstance(values, Iterable):
        raise Error(f"{what} must be a list of str, not {type(values).__name__}")
    return [text(f"each of {what}", item) for item in values]


def switch(what: str, value: object) -> bool:
    if isinstance(value, Iterable) or value not in (True, False):
        raise Error(f"{what} must be True or False, not {value!r}")
    return bool(value)


def mapping(what: str, value: object) -> dict[str, object]:
    if not isinstance(value, Mapping):
        raise Error(f"{what} must be a dictionary, not {type(value).__name__}")
    return {text(f"each key of {what}", key): item for key, item in value.items()}


def params(value: object) -> dict[str, float]:
    """A param may be infinite."""
    return {name: x if isinstance(x, float) and math.isinf(x) else number(f"params[{name!r}]", x)
            for name, x in mapping("params", {} if value is None else value).items()}


def clips(what: str, end: object) -> bool:
    if text(what, end) not in ("open", "clip"):
        raise Error(f'{what} must be "open" or "clip", not {end!r}')
    return end == "clip"


def _decimal(what: str, mark: object) -> int:
    if text(what, mark) not in (".", ","):
        raise Error(f'{what} must be "." or ",", not {mark!r}')
    return ord(str(mark))


def _shift(what: str, value: object) -> dict[str, float]:
    kind, _, distance = text(what, value).partition("=")
    try:
        return {{"tv": "TV", "kl": "KL"}[kind.strip()]: number(what, float(distance))}
    except (KeyError, ValueError):
        raise Error(f'{what} must be "tv=D" or "kl=D", not {value!r}') from None


def _axes(what: str, value: object) -> list[str]:
    return [{"run": "trajectory", "time": "step"}.get(axis, axis) for axis in texts(what, value)]


_Checks = dict[str, Callable[[str, object], object]]

# The library's field for each keyword is its name in CamelCase.
_READING: _Checks = {
    "names": texts, "dt": positive, "time_column": text, "time_unit": text, "decimal": _decimal, "run_column": text,
    "variable": text, "axes": _axes, "columns": texts, "first_steps": whole, "relative_times": switch, "gaps": text,
    "repeated": text, "resample": positive, "interpolate": text, "after_end": text, "angles": texts,
}
_EVALUATION: _Checks = {
    "spec": text, "at": number, "tight": switch, "shift": _shift, "tolerance": positive, "budget": whole,
}


class Keywords:
    """Fills a request from keywords. None stands for a keyword that is not given."""

    def __init__(self, request: Request, given: Mapping[str, object], known: Iterable[str]) -> None:
        for unknown in given.keys() - set(known):
            raise TypeError(f"unexpected keyword argument {unknown!r}")
        self.request, self.given = request, {k: v for k, v in given.items() if v is not None}
        self.names = texts("names", self.given.get("names", ()))
        self.reading = request.fields["Reading"] = self._fields(_READING)

    def _fields(self, checks: _Checks) -> Fields:
        return {k.title().replace("_", ""): check(k, self.given[k]) for k, check in checks.items() if k in self.given}

    def trace(self, what: str, data: object) -> Fields:
        return _data.trace(self.request, what, data, self.names, self.given.get("times"))

    def runs(self, what: str, data: object) -> Fields:
        return _data.runs(self.request, what, data, self.names, self.given.get("times"))

    def evaluation(self, inputs: Sequence[str]) -> Fields:
        """Adds how to evaluate a spec that has those inputs, and returns it."""
        request, given = self.request, self.given
        fields = request.fields["Evaluation"] = self._fields(_EVALUATION)
        fields["Clip"] = clips("end", given.get("end", "open"))
        fields["Params"] = {k: self._lend(k, x) for k, x in params(given.get("params")).items()}

        table = given.get("inputs")
        if request.fields["Do"] != "check runs" and isinstance(table, Mapping) and not _has_times(table, inputs):
            fields["InputValues"] = {k: self._lend(f"inputs[{k!r}]", x) for k, x in mapping("inputs", table).items()}
        elif table is not None:
            fields["Inputs"] = _data.trace(request, "inputs", table)

        observed = given.get("observed")
        if isinstance(observed, (list, tuple)) or hasattr(observed, "__array__") and not _data.has_columns(observed):
            fields["ObservedValues"] = self._lend("observed", observed, most_axes=2)
        elif observed is not None:
            fields["Observed"] = _data.trace(request, "observed", observed)
        return fields

    def _lend(self, what: str, values: object, most_axes: int = 1) -> int:
        array = _data.floats(what, values)
        if array.ndim > most_axes or not array.size:
            raise Error(f"{what} cannot have the shape {array.shape}")
        return self.request.lend(array)


def _has_times(table: Mapping[object, object], inputs: Sequence[str]) -> bool:
    return any(key in table and key not in inputs for key in ("t", "time"))
