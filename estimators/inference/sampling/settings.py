"""How a posterior is drawn, as users state it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mse.settings import Number, Settings, Whole

_SHORTEST_CHAIN = 20


class PosteriorSettings(Settings):
    """How to draw from a posterior, and how good the draws must be to count as converged."""

    method: Literal["nuts", "laplace", "sir"] = "nuts"
    """The no-U-turn sampler, the normal approximation at the mode, or importance resampling."""
    draws: Annotated[Whole, Field(ge=_SHORTEST_CHAIN, le=100_000)] = 2000
    """How many are kept, from all chains together."""
    effective_draws: Annotated[Whole, Field(ge=10)] | None = None
    """The effective sample that every parameter must reach: 400, or half of `draws` if less."""
    chains: Annotated[Whole, Field(ge=1, le=64)] = 4
    """With one, nothing can show that another start would have ended elsewhere."""
    warm_up: Annotated[Whole, Field(ge=50, le=100_000)] = 300
    """The iterations of each chain that tune the sampler and are thrown away."""
    target_acceptance: Annotated[Number, Field(ge=0.5, le=0.999)] = 0.85
    """Higher means shorter steps. The sampler raises it by itself if it meets divergences."""
    most_effort: Annotated[Whole, Field(ge=1, le=4096)] = 32
    """A run that falls short doubles in length, up to this many times its first length."""
    seed: Annotated[Whole, Field(lt=2**63)] = 1
    """Inside a closed loop, the replicate and the year take its place."""

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.method == "nuts" and self.draws < _SHORTEST_CHAIN * self.chains:
            raise ValueError(
                f"draws = {self.draws} is too few for {self.chains} chains; "
                f"give at least {_SHORTEST_CHAIN * self.chains}"
            )
        if 2 * self.wanted > self.draws:
            raise ValueError(
                f"effective_draws = {self.wanted} needs draws of at least {2 * self.wanted}, "
                f"not {self.draws}"
            )
        return self

    def changed(self, **changes: Any) -> Self:
        """With some settings replaced. Fewer draws bring an `effective_draws` down with them."""
        kept = dict(self)
        if self.effective_draws and isinstance(draws := changes.get("draws"), int):
            kept["effective_draws"] = min(self.effective_draws, max(draws, _SHORTEST_CHAIN) // 2)
        return self.model_validate(kept | changes)

    @property
    def wanted(self) -> int:
        """`effective_draws`, or its default."""
        return self.effective_draws or min(400, self.draws // 2)
