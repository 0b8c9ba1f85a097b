"""Running NUTS until its draws can be trusted, or saying why they cannot."""

import numpy as np

from estimators.inference.mode import Mode
from estimators.inference.model import Model
from estimators.inference.sampling.chains import Chains, Run, Tuning
from estimators.inference.sampling.mixing import mixing
from estimators.inference.sampling.nuts import DIVERGENCES, GRADIENTS, WALLS
from estimators.inference.sampling.settings import PosteriorSettings
from estimators.inference.sampling.starts import around_modes, from_last_year
from mse.arrays import Floats
from mse.streams import Streams

# Shares of the warm-up. The metric is refitted after each, and the rest tunes the step alone.
_WINDOWS = (0.1, 0.15, 0.25, 0.3)
_LAST_WINDOW = 0.2
_WARM_START = 0.1

# A share of the transitions, and a count beside it so that chance does not fail a short run.
_MOST_DIVERGENT, _EXCUSED = 0.002, 2
_HIGHEST_ACCEPTANCE = 0.99
_FAR_APART = 1.2


class Sampler:
    """NUTS on one model. `run` holds the draws, and `problems` whatever is wrong with them."""

    def __init__(
        self,
        model: Model,
        mode: Mode,
        settings: PosteriorSettings,
        threads: int | None = None,
        last: Tuning | None = None,
    ) -> None:
        streams = Streams(settings.seed, 0)
        generators = [streams.generator(f"chain {each}") for each in range(settings.chains)]
        if last is None:
            tuning = around_modes(model, mode, settings.chains, streams.generator("starts"))
        else:
            tuning = from_last_year(model, mode, last)
        self._chains = Chains(model, mode.values, tuning, generators, threads)
        self._settings, self._acceptance = settings, settings.target_acceptance
        self._names = model.free_names
        self._length, self._thinning = -(-settings.draws // settings.chains), 1
        self._warm_up(*((_WINDOWS, _LAST_WINDOW) if last is None else ((), _WARM_START)))
        self._judge(self._chains.run(self._length))
        while self.problems and self._try_harder():
            pass

    @property
    def root(self) -> Floats:
        """The metric that `run` was made with."""
        return self._chains.tuning.root

    def tuning(self) -> Tuning:
        """For next year's sampler, with a metric from this year's draws."""
        return self._chains.tuning._replace(root=self._chains.better_root(self.run))

    def _warm_up(self, windows: tuple[float, ...], last: float) -> None:
        chains, length = self._chains, self._settings.warm_up * self._thinning
        for share in windows:
            chains.learn(chains.run(round(share * length), acceptance=self._acceptance))
        chains.run(max(round(last * length), 20), acceptance=self._acceptance)

    def _try_harder(self) -> bool:
        """Shorten the step, or double the run. False if neither is left to try."""
        if self._divergent and self._acceptance < _HIGHEST_ACCEPTANCE:
            self._acceptance = min(1 - (1 - self._acceptance) / 4, _HIGHEST_ACCEPTANCE)
            self._start_again()
        elif self._divergent or 2 * self._thinning > self._settings.most_effort:
            return False
        elif self.diagnostics["r_hat"] > _FAR_APART:
            self._thinning *= 2
            self._start_again()
        else:
            more = self._chains.run(self._length, self._thinning)
            self._thinning *= 2
            self._judge(_every_other(self.run, more))
        return True

    def _start_again(self) -> None:
        """Count all that has been drawn as warm-up."""
        self._chains.learn(self.run)
        self._warm_up(_WINDOWS[-1:], _LAST_WINDOW)
        self._judge(self._chains.run(self._length, self._thinning))

    def _judge(self, run: Run) -> None:
        mixed, wanted = mixing(run.positions), self._settings.wanted
        # A parameter that never moved has no R-hat, and must not pass for that.
        r_hat = np.nan_to_num(mixed.r_hat, nan=np.inf, posinf=np.inf)
        bulk, tail = np.nan_to_num(mixed.bulk_ess), np.nan_to_num(mixed.tail_ess)
        transitions = self._length * self._thinning * self._settings.chains
        divergences = int(run.record[..., DIVERGENCES].sum())
        self.run, self._divergent = run, divergences > max(_MOST_DIVERGENT * transitions, _EXCUSED)
        self.diagnostics = {
            "r_hat": float(r_hat.max()),
            "bulk_ess": float(bulk.min()),
            "tail_ess": float(tail.min()),
            "divergences": divergences,
            "walls": int(run.record[..., WALLS].sum()),
            "transitions": transitions,
            "gradients": self._chains.gradients,
        }
        # Chance alone gives four well mixed chains an R-hat of about 1 + 4 / ESS.
        limit, names = min(max(1 + 8 / wanted, 1.01), 1.05), self._names
        checks = {
            f"the chains disagree: R-hat is {r_hat.max():.3f} for {names[r_hat.argmax()]}, "
            f"above {limit:.3g}": r_hat.max() > limit,
            f"the effective sample is {bulk.min():.0f} for {names[bulk.argmin()]}, "
            f"below {wanted}": bulk.min() < wanted,
            f"the effective sample in the tails is {tail.min():.0f} for {names[tail.argmin()]}, "
            f"below {wanted // 2}": tail.min() < wanted // 2,
            f"{divergences} of {transitions} transitions diverged, so part of the posterior may "
            "be missed": self._divergent,
        }
        self.problems = tuple(problem for problem, found in checks.items() if found)


def _every_other(first: Run, second: Run) -> Run:
    """Two runs as one of the same size, which still counts all of their transitions."""
    whole = Run(*(np.concatenate(pair, axis=1) for pair in zip(first, second, strict=True)))
    whole.record[:, 1::2, GRADIENTS:] += whole.record[:, ::2, GRADIENTS:]
    return Run(*(each[:, 1::2] for each in whole))
