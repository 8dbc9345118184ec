"""The result of `period`."""

import json
from decimal import Decimal
from typing import Any

from ._report import framed


class Period:
    """The period of a stream. It prints as on the terminal. What is not known is `None`."""

    def __init__(self, text_of_json: str, text: str, summary: str, page: str) -> None:
        self._json = text_of_json
        self._text = text
        self._page = page
        self.summary = summary
        data = self.to_dict()
        self.degree: int | None = data["degree"]
        self.weight: int | None = data["weight"]
        # `int` refuses text of more than 4,300 digits, which a Mersenne Twister's period has.
        self.period: int | None = None if data["period"] is None else int(Decimal(data["period"]))
        self.full_period: bool | None = data["full_period"]
        self.dimension_defect: int | None = data["dimension_defect"]
        self.jump: list[int] | None = (
            None if data["jump"] is None else [int(word, 16) for word in data["jump"]]
        )

    def to_dict(self) -> dict[str, Any]:
        """Every field, as `battery period --json` prints them."""
        return dict(json.loads(self._json))

    def to_json(self) -> str:
        return self._json

    def to_html(self) -> str:
        """A self-contained page."""
        return self._page

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Period {self.summary.removeprefix('PERIOD: ').split('. ')[0].removesuffix('.')}>"

    def _repr_html_(self) -> str:
        return framed(self._page)
