"""Compiled specs, and what can be asked of them."""

from __future__ import annotations

from ctypes import c_char_p, c_double
from typing import TYPE_CHECKING, Callable, Literal, Mapping, Sequence

from . import _data, _options
from ._library import (
    CLIP, FINAL_ONLY, FROM_START, VERDICTS, COptions, CResult, Error, Handle, check, library, warn,
)
from ._monitor import Monitor, c_text
from ._options import Evaluation, Keywords, number, positive, switch, whole
from ._request import Fields, Reply, Request
from ._results import Plan, Result, RunsResult, Series
from ._tube import Tube, saved

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Spec:
    """A compiled file of specs, from compile or load_spec. Where it has several, spec= names one."""

    def __init__(self, reply: Reply) -> None:
        info = reply.head["Spec"]
        self._handle = reply.program
        self._idle: dict[str | None, list[tuple[Handle, CResult]]] = {}  # warm evaluators, by spec
        self.names: tuple[str, ...] = tuple(info["Names"] or ())
        self.states: tuple[str, ...] = tuple(info["States"] or ())
        self.inputs: tuple[str, ...] = tuple(info["Inputs"] or ())
        self.params: Mapping[str, float] = {name: float(value) for name, value in info["Params"].items()}

    def check(self, data: Tube | _data.Trace, *, explain: bool = False, **options: Unpack[Evaluation]) -> Result:
        """Checks a tube or one trace: an array as [step, state], a dictionary of signals, a frame or a path."""
        name = options.get("spec")
        if isinstance(data, Tube) and explain is False and len(options) == isinstance(name, str):
            if (result := self._check_briefly(data, name)) is not None:
                return result
        request, evaluation = self._request("check", data, options)
        evaluation["Explain"] = switch("explain", explain)
        return Result._of(request.run().head)

    def _check_briefly(self, tube: Tube, name: str | None) -> Result | None:
        """Evaluates with no job. If that fails or takes long, a job says why or goes on."""
        lib, idle = library(), self._idle.setdefault(name, [])
        try:
            evaluator, out = idle.pop()
        except IndexError:
            evaluator, out = Handle("evaluator"), CResult()
            check(lib.pacstl_evaluator_new(self._handle.id, COptions(c_text(name or "")), evaluator.id))
        if lib.pacstl_private_eval_briefly(evaluator.id, tube._handle.id, out):
            return None
        warnings = out.warnings
        result = Result(VERDICTS[out.verdict], out.lower, out.upper,
                        lambda: self._request("check", tube, {"spec": name})[0].run(quietly=True).head)
        idle.append((evaluator, out))
        if warnings:
            warn(warnings.decode(errors="replace").split("\n"))
        return result

    def series(self, data: Tube | _data.Trace, **options: Unpack[Evaluation]) -> Series:
        """Gives the result at every step of a tube or a trace."""
        return Series._of(self._request("series", data, options)[0].run())

    def check_runs(
        self,
        runs: _data.Runs,
        *,
        beta: float | None = None,
        probability: float | None = None,
        explain: bool = False,
        **options: Unpack[Evaluation],
    ) -> RunsResult:
        """Judges each run, and bounds the probability that a new one satisfies the spec.

        The runs are an array as [run, step, state], a list of traces of any lengths, a dictionary
        of signals as [run, step], a frame with a run column, or a path.
        """
        if isinstance(runs, Tube):
            raise Error("runs is a tube, which goes to check and not to check_runs")
        request = Request("check runs", self._handle)
        keywords = Keywords(request, options, Evaluation.__annotations__)
        keywords.evaluation(self.inputs)["Explain"] = switch("explain", explain)
        request.fields |= {
            "Data": keywords.runs("runs", runs),
            "Beta": 0 if beta is None else positive("beta", beta),
            "Probability": 0 if probability is None else positive("probability", probability),
        }
        return RunsResult._of(request.run())

    def plan(
        self,
        tube: Tube | _data.Trace,
        ranges: Mapping[str, tuple[float, float]],
        *,
        minimize: str | None = None,
        start: Plan | None = None,
        seed: int = 0,
        evaluations: int | None = None,
        **options: Unpack[Evaluation],
    ) -> Plan:
        """Chooses params, or an input's value at every step, within ranges, as `pacstl plan` does."""
        if not isinstance(start, (Plan, type(None))):
            raise Error(f"start must be a pacstl.Plan, not {type(start).__name__}")
        request, _ = self._request("plan", tube, options)
        params = {**_options.params(options.get("params")), **(start.params if start is not None else {})}
        request.fields["Plan"] = {
            "For": [_range(name, limits) for name, limits in _options.mapping("ranges", ranges).items()],
            "Minimize": None if minimize is None else _options.text("minimize", minimize),
            "StartParams": {k: number(f"the start of {k}", x) for k, x in params.items() if k in ranges},
            "StartInputs": {k: [number(f"the start of {k}", x) for x in values]
                            for k, values in (start.inputs if start is not None else {}).items()},
            "Seed": whole("seed", seed, 0),
            "Evaluations": 0 if evaluations is None else whole("evaluations", evaluations),
        }
        return Plan._of(request.run().head)

    def monitor(
        self,
        names: Sequence[str] = (),
        *,
        spec: str = "",
        params: Mapping[str, float] | None = None,
        dt: float | None = None,
        end: Literal["open", "clip"] = "open",
        from_start: bool = False,
        final_only: bool = False,
    ) -> Monitor:
        """Starts a stream. Without names, they are the spec's state line or the first step's keys.

        from_start follows only the result at the first step, and final_only gives no early verdicts.
        """
        values = _options.params(params)
        flags = CLIP * _options.clips("end", end) | FROM_START * switch("from_start", from_start)
        options = COptions(
            spec=c_text(_options.text("spec", spec)),
            flags=flags | FINAL_ONLY * switch("final_only", final_only),
            dt=0 if dt is None else positive("dt", dt),
            params=len(values),
            param_names=(c_char_p * len(values))(*map(c_text, values)),
            param_values=(c_double * len(values))(*values.values()),
        )
        return Monitor(self._handle, options, _options.texts("names", names))

    def save(self, path: _data.Path) -> None:
        """Writes a .stlc file."""
        request = Request("save spec", self._handle)
        request.fields["Data"] = _data.path(request, path)
        request.run()

    def _request(self, do: str, data: object, options: Mapping[str, object]) -> tuple[Request, Fields]:
        """Returns a request about a tube or a trace, and its fields on how to evaluate."""
        request = Request(do, self._handle, data._handle if isinstance(data, Tube) else None)
        keywords = Keywords(request, options, Evaluation.__annotations__)
        if not isinstance(data, Tube):
            request.fields["Data"] = keywords.trace("trace", data)
        elif "observed" not in keywords.given and "inputs" not in keywords.given:
            for unused in keywords.given.keys() & _options.Reading.__annotations__.keys() - {"dt"}:
                raise Error(f"{unused}= says how to read data, and a Tube has been read already")
        return request, keywords.evaluation(self.inputs)

    def __repr__(self) -> str:
        return f"Spec(names={self.names})"

    def __reduce__(self) -> tuple[Callable[[bytes], Spec], tuple[bytes]]:
        return _unpickle, (saved(self.save),)


def compile(text: str) -> Spec:
    """Compiles a formula, or the text of a spec file."""
    request = Request("compile")
    request.fields["Text"] = _options.text("the spec", text)
    return Spec(request.run())


def load_spec(path: _data.Path) -> Spec:
    """Reads a spec file, as text or compiled."""
    request = Request("load spec")
    request.fields["Data"] = _data.path(request, path)
    return Spec(request.run())


def _unpickle(content: bytes) -> Spec:
    request = Request("load spec")
    request.fields["Data"] = {"Name": "pickled spec", "Parts": [request.lend(content)]}
    return Spec(request.run())


def _range(name: str, limits: object) -> Fields:
    what = f"ranges[{name!r}]"
    pair = _data.floats(what, limits)
    if pair.shape != (2,):
        raise Error(f"{what} must be a pair (lower, upper), not {limits!r}")
    return {"Name": name, "Lower": number(what, pair[0]), "Upper": number(what, pair[1])}
