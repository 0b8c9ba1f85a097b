"""Recruitment that switches between levels."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.former_names import formerly
from mse.settings import LogSd, Number, Proportion, Settings, Whole
from mse.streams import Streams
from operating_models.recruitment.chain import Chain, Evidence, pick

Level = Annotated[Number, Field(ge=1e-6, le=1e6)]


class Regimes(Settings):
    """Lognormal years around a level that switches by a Markov chain. The mean is one."""

    levels: Annotated[tuple[Level, ...], Field(min_length=2, max_length=20)]
    """The mean recruitment in each regime. Only their ratios matter."""
    durations: tuple[Annotated[Number, Field(ge=1, le=1e6)], ...] | None = None
    """The mean years that each regime lasts. Any other is then as likely to follow."""
    transitions: tuple[tuple[Proportion, ...], ...] | None = None
    """In place of `durations`: a row for each regime, with the chance of each one next year."""
    sd: Annotated[LogSd, formerly("sigma")]
    """The SD of the log factor within a regime."""
    last_regime: Annotated[Whole, Field(ge=1)] | None = None
    """That of the last real year, counted from 1; by default drawn as the history makes likely."""

    @model_validator(mode="after")
    def _is_one_chain(self) -> Self:
        count = len(self.levels)
        if (self.durations is None) == (self.transitions is None):
            raise ValueError("give either durations, such as [10, 10], or transitions")
        if self.durations is not None and len(self.durations) != count:
            raise ValueError(
                f"durations = {list(self.durations)}: give {count}, one for each level"
            )
        if self.transitions is not None:
            if [len(row) for row in self.transitions] != [count] * count:
                raise ValueError(f"transitions: give {count} rows of {count}, one for each level")
            for row in self.transitions:
                if abs(sum(row) - 1) > 1e-3 + 1e-12:
                    raise ValueError(f"transitions: the row {list(row)} must sum to 1")
            if not np.linalg.matrix_power(np.eye(count) + (self._matrix() > 0), count).all():
                raise ValueError(
                    "transitions: every regime must be able to lead to every other, or there is "
                    'no one mean. For a change that never reverses, use kind = "step"'
                )
        if (self.last_regime or 1) > count:
            raise ValueError(f"last_regime = {self.last_regime}: give 1 to {count}")
        return self

    def deviations(self, years: range, history: History, streams: Streams, /) -> Floats:
        """The log of each year's factor."""
        matrix, levels = self._matrix(), np.array(self.levels)
        chain = Chain.of_regimes(matrix)
        medians = np.log(levels / (chain.long_run * levels).sum()) - self.sd**2 / 2
        if self.last_regime is None:
            evidence = Evidence.of(history.recruitment_deviation[None], medians, self.sd)
            regime = pick(chain.filter(evidence)[1], streams.generator("last regime").random())
        else:
            regime = self.last_regime - 1
        luck = streams.uniform("regimes", years).tolist()
        regimes = [regime := pick(matrix[regime], each) for each in luck]
        return medians[regimes] + self.sd * streams.normal("recruitment", years)

    def _matrix(self) -> Floats:
        if self.transitions is not None:
            matrix = np.array(self.transitions)
            return matrix / matrix.sum(axis=1, keepdims=True)
        leave, stay = 1 / np.array(self.durations)[:, None], np.eye(len(self.levels))
        return stay * (1 - leave) + (1 - stay) * leave / (len(self.levels) - 1)
