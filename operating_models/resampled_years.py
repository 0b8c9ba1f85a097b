"""The past years whose rates the future borrows."""

from typing import Any

from pydantic import model_validator

from mse.settings import Settings, Span


class ResampledYears(Settings):
    """Each projected year has the rates of a year drawn from `[first, last]`.

    Rates with the same span come from the same year. One span in place of the table is for all.
    """

    weight: Span | None = None
    """Of the stock, the landings and the discards."""
    maturity: Span | None = None
    """Fecundity for each kg of weight."""
    natural_mortality: Span | None = None
    """At every age."""
    selectivity: Span | None = None
    """Of every fleet, with its retention."""

    @model_validator(mode="before")
    @classmethod
    def _one_span_for_all(cls, given: Any) -> Any:
        return dict.fromkeys(cls.model_fields, given) if isinstance(given, list | tuple) else given
