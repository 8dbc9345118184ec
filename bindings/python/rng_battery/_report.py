"""The results of a run."""

import html
import json
from dataclasses import asdict, dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from . import _native

Severity = Literal["predictable", "harmful"]

_FORMS = {f".{extension}": name for extension, name in _native.exports()} | {".txt": "text"}


@dataclass(frozen=True)
class Row:
    """One statistic of one test. `p` is the chance that a sound source gives one at least as large."""

    test: str
    kind: str
    statistic: str
    bits: str | None
    value: float | None
    p: float | None
    log10_p: float | None
    log10_p_lower: float | None
    verdict: Literal["pass", "suspect", "fail", "not_run", "not_applicable"]
    severity: Severity | None
    offset: int | None
    detail: str | None
    finding: str | None
    meaning: str | None


@dataclass(frozen=True)
class Estimate:
    """What one estimator of SP 800-90B gives, for each sample or for each bit."""

    name: str
    of: Literal["bits", "samples"]
    min_entropy: float


@dataclass(frozen=True)
class Alarm:
    """An alarm of a health test, at the `sample`, from 0, that reached its cut-off."""

    test: Literal["repetition_count", "adaptive_proportion"]
    sample: int


class Report:
    """All that a run found. It prints as on the terminal, and is true if it has `passed`.

    `passed` says that every test that applies was run and none failed. A suspect result counts as a pass,
    since a sound generator gives one now and then, and so does a failure that was allowed.
    """

    def __init__(self, text: str) -> None:
        """Takes a report as JSON, such as `battery run --json` prints."""
        self.passed: bool = _native.render(text, "outcome") in ("pass", "suspect")
        self._json = text
        data = self.to_dict()
        self.verdict: Literal["pass", "suspect", "fail", "incomplete"] = data["verdict"]
        self.severity: Severity | None = data.get("severity")
        self.overall_p: float | None = data.get("overall_p")
        self.battery: str = data["battery"]["name"]
        self.source: str = data["source"]["name"]
        self.bytes: int = data["bytes"]
        self.seconds: float = data["seconds"]
        self.rows: list[Row] = [Row(*(row.get(key.name) for key in fields(Row))) for row in data["results"]]
        # Only a report of `mixer` has this.
        self.bias: float | None = data.get("bias")
        # Only a report of `entropy` has these.
        self.min_entropy: float | None = data.get("min_entropy")
        self.estimates: list[Estimate] = [
            Estimate(each["name"], each["of"], each["min_entropy"]) for each in data.get("estimates", [])
        ]
        assessment = data.get("entropy", {})
        self.alarms: list[Alarm] = [
            Alarm(each["test"], each["sample"]) for each in assessment.get("alarms", [])
        ]
        self.output_entropy: float | None = assessment.get("conditioning", {}).get("output_entropy")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Report":
        """Reads a report that the program has archived, or that `save` has written as JSON."""
        return cls(Path(path).read_text(encoding="utf-8-sig"))

    @property
    def results(self) -> list[Row]:
        """The `rows`, by the name that they have in JSON."""
        return self.rows

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if row.verdict == "fail"]

    @property
    def summary(self) -> str:
        """The verdict and its main reason, in a sentence or two."""
        return _native.render(self._json, "summary")

    @property
    def answer(self) -> str:
        """The verdict, what was tested, and what follows from it, in a few lines."""
        return _native.render(self._json, "answer")

    def to_records(self) -> list[dict[str, Any]]:
        """The rows, as `pandas.DataFrame` takes them."""
        return [asdict(row) for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        """Every field, as `battery report schema` describes them."""
        return dict(json.loads(self._json))

    def to_json(self) -> str:
        return self._json

    def to_html(self) -> str:
        """A self-contained page."""
        return _native.render(self._json, "html")

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it in the form that the suffix names: .json, .html, .csv, .md, .xml (JUnit) or .txt."""
        suffix = Path(path).suffix.lower()
        if suffix != ".json" and suffix not in _FORMS:
            raise _native.Error(f"a report is saved as .json, {', '.join(_FORMS)}, and not as {suffix!r}")
        text = self._json if suffix == ".json" else _native.render(self._json, _FORMS[suffix])
        Path(path).write_text(text, encoding="utf-8", newline="")

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return _native.render(self._json, "text")

    def __repr__(self) -> str:
        # This is what pytest shows of `assert report.passed, report`, and it cuts what is longer.
        return f"<Report {self.summary.removesuffix('.') if not self else self.summary.split('. ')[0]}>"

    def _repr_html_(self) -> str:
        return framed(self.to_html())


class Answer(Report):
    """The report of `check`, which prints as its `answer`."""

    def __str__(self) -> str:
        return self.answer


def framed(page: str) -> str:
    """A page for a notebook, in a frame, so that neither one's style reaches the other."""
    style = "width: 100%; height: 40em; border: 0; resize: vertical"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
