"""Makes a function of each command, from the same declaration of its flags that the command line reads."""
import inspect
import json
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _engine, _kinds, _results
from ._errors import ArgumentError, ResultWarning
from ._kinds import Kind, Word

# For each command, its operands and its result. A star marks any number of them, and a question mark one or none.
_SHAPES: dict[str, tuple[dict[str, Kind], type[_results.Result]]] = {
    "info": ({"sweep": _kinds.SWEEP}, _results.SweepsResult),
    "convert": ({"*sweeps": _kinds.SWEEP}, _results.SweepsResult),
    "compound": ({"*sweeps": _kinds.SWEEP}, _results.CompoundResult),
    "fuse": ({"?mixed": _kinds.SWEEP}, _results.FuseResult),
    "align": ({"sweep": _kinds.SWEEP}, _results.PosesResult),
    "register": ({"fixed": _kinds.VOLUME, "moving": _kinds.VOLUME}, _results.RegisterResult),
    "track": ({"sweep": _kinds.SWEEP}, _results.PosesResult),
    "pullback": ({"sweep": _kinds.SWEEP}, _results.PullbackResult),
    "segment": ({"scan": _kinds.SWEEP_OR_VOLUME}, _results.ContourResult),
    "vessel": ({"scan": _kinds.SWEEP_OR_VOLUME}, _results.VesselResult),
    "export": ({"source": _kinds.VOLUME_OR_VESSEL}, _results.ExportResult),
    "ecg": ({"recording": _kinds.ECG}, _results.BeatsResult),
    "calibrate time": ({"video": _kinds.SWEEP}, _results.Result),
    "calibrate sweeps": ({"*sweeps": _kinds.SWEEP}, _results.CalibrationResult),
    "calibrate probe": ({"sweep": _kinds.SWEEP}, _results.CalibrationResult),
    "calibrate pivot": ({"recording": _kinds.TOOL}, _results.CalibrationResult),
    "calibrate landmarks": ({"recording": _kinds.TOUCHES}, _results.CalibrationResult),
    "calibrate orientation": ({"video": _kinds.SWEEP}, _results.CalibrationResult),
    "calibrate speckle": ({"sweep": _kinds.SWEEP}, _results.SpeckleResult),
    "simulate": ({"scene": _kinds.FILE}, _results.SimulateResult),
    "compare": ({"result": _kinds.VOLUME_OR_POSES, "truth": _kinds.VOLUME_OR_POSES}, _results.Result),
    "evaluate leave-one-out": ({"sweep": _kinds.SWEEP}, _results.Result),
    "evaluate line": ({"sweep": _kinds.SWEEP}, _results.Result),
    "evaluate spheres": ({"volume": _kinds.VOLUME}, _results.Result),
    "validate": ({}, _results.Result),
}
_DOC_WIDTH = 100
_FRAMES_TO_THE_CALLER = 4  # _warn, Job.run, the function, its caller


def _identifier(name: str) -> str:
    return name.replace(" ", "_").replace("-", "_")


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=_FRAMES_TO_THE_CALLER)


@dataclass
class Job:
    command: str
    summary: str
    description: str
    groups: list[tuple[str, list[tuple[str, str, str]]]]  # titles, and each flag's name, placeholder and help

    def __post_init__(self) -> None:
        self.name = _identifier(self.command)
        self.operands, self.result = _SHAPES[self.command]
        self.keywords = {_identifier(flag): (flag, _kinds.kind_of(flag, placeholder))
                         for _, flags in self.groups for flag, placeholder, _ in flags}
        self.signature = inspect.Signature([*map(self._operand, self.operands), *map(self._keyword, self.keywords)])

    @staticmethod
    def _operand(marked: str) -> inspect.Parameter:
        if marked.startswith("*"):
            return inspect.Parameter(marked[1:], inspect.Parameter.VAR_POSITIONAL)
        default = None if marked.startswith("?") else inspect.Parameter.empty
        return inspect.Parameter(marked.lstrip("?"), inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default)

    def _keyword(self, name: str) -> inspect.Parameter:
        is_switch = self.keywords[name][1].annotation == "bool"
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False if is_switch else None)

    def docstring(self) -> str:
        parts = [self.summary, textwrap.fill(self.description, _DOC_WIDTH),
                 f"Returns a {self.result.__name__}. No file is written unless a keyword names it."]
        for title, flags in self.groups:
            lines = [f"{_identifier(flag)}{f' ({placeholder})' if placeholder else ''}: {text}"
                     for flag, placeholder, text in flags]
            parts.append("\n".join([f"{title}:", *(
                textwrap.fill(line, _DOC_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in lines)]))
        return "\n\n".join(parts)

    def _operand_words(self, given: dict[str, Any]) -> list[Word]:
        words: list[Word] = []
        for marked, kind in self.operands.items():
            name = marked.lstrip("*?")
            if marked.startswith("*"):
                named = {f"{name}[{index}]": value for index, value in enumerate(given.get(name, ()))}
            else:
                named = {} if marked.startswith("?") and given.get(name) is None else {name: given[name]}
            for label, value in named.items():
                words += kind.words(label, value) or []
        return words

    def run(self, operands: tuple[Any, ...], keywords: dict[str, Any]) -> _results.Result:
        try:
            given = self.signature.bind(*operands, **keywords).arguments
        except TypeError as error:
            raise ArgumentError(f"{self.name}() {error}") from None
        flags = [(flag, kind.words(name, given[name])) for name, (flag, kind) in self.keywords.items()
                 if given.get(name) is not None]
        summary, notes, lines, fields = _engine.run(
            self.command, self._operand_words(given), [(flag, words) for flag, words in flags if words is not None],
            _warn)
        figures = json.loads(summary)
        return self.result(figures, figures.pop("warnings"), figures.pop("frames_left_out"), lines + notes, **fields)

    def as_function(self) -> Callable[..., _results.Result]:
        def function(*operands: Any, **keywords: Any) -> _results.Result:
            return self.run(operands, keywords)

        function.__name__ = function.__qualname__ = self.name
        function.__module__ = "sonoweave"
        function.__doc__ = self.docstring()
        setattr(function, "__signature__", self.signature)
        return function


def all_jobs() -> list[Job]:
    return [Job(*command) for command in _engine.commands()]
