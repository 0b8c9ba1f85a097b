"""What users state about each fleet and survey."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, TypeAdapter, model_validator

from estimators.catch_at_age.selectivity_settings import Selectivity
from estimators.inference.priors import Estimable, within
from mse.former_names import formerly
from mse.settings import NonNegative, Number, Positive, Proportion, Settings, Whole

Reweighting = Literal["francis", "harmonic_mean", "none"]
AgeLikelihood = Literal[
    "multinomial", "dirichlet_multinomial", "robust_normal", "multivariate_logistic"
]
_Sparse = Annotated[Number, Field(ge=0, le=0.2)]


class AgeingError(Settings):
    """How true ages are misread. Lists have an entry for each of the biology's ages."""

    sd: tuple[Positive, ...] | None = None
    """Of a normal reading, which is rounded down to a whole age."""
    mean: tuple[Number, ...] | None = None
    """Of that reading; by default the age + 0.5, which has no bias."""
    youngest: Whole = 0
    """With `sd`: a reading below this age counts as this age."""
    matrix: tuple[tuple[Proportion, ...], ...] | None = None
    """In place of `sd`: a row for each true age, of the chances of each reading."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.sd is None) == (self.matrix is None):
            raise ValueError("give either sd or matrix")
        if self.matrix is not None and (self.mean is not None or self.youngest):
            raise ValueError("mean and youngest go with sd, not with matrix")
        for number, row in enumerate(self.matrix or (), start=1):
            if abs(sum(row) - 1) > 0.01:
                raise ValueError(f"row {number} of the matrix sums to {sum(row):g}, and not to 1")
        return self


class Ages(Settings):
    """How one gear's age samples are fitted."""

    likelihood: AgeLikelihood | None = None
    """By default multinomial if every sample has a size, and otherwise multivariate logistic."""
    sample_size: Positive | None = None
    """For every sample, in place of the sizes in the data."""
    weight: NonNegative = 1.0
    """Multiplies the sample sizes, or the multivariate logistic likelihood."""
    reweight: Reweighting | None = None
    """By default as the estimator's own `reweight` says."""
    log_theta: Annotated[Estimable, within(-30, 30)] = None
    """Of the Dirichlet-multinomial, whose effective size is (1 + θ n) / (1 + θ)."""
    variance_floor: Positive | None = None
    """Added to the robust normal's o (1 − o). By default 0.1 / (sexes × ages)."""
    pool_below: _Sparse | None = None
    """An age with no more than this share is pooled with its neighbour. By default 0.01 for the
    multivariate logistic, which cannot take a zero, and otherwise no age is."""
    pool_by: Literal["source", "sample"] = "source"
    """Whether that share is the mean over all the gear's samples, or each sample's own."""
    pool_tails: _Sparse | None = None
    """Each sex's youngest and oldest ages are pooled until they hold more than this share."""
    added_constant: _Sparse = 0.0
    """Added to every proportion, observed and expected."""
    ageing_error: AgeingError | None = None
    timing: Proportion | None = None
    """If it differs from the gear's."""

    @model_validator(mode="after")
    def _suits_its_likelihood(self) -> Self:
        if self.log_theta is not None and self.likelihood != "dirichlet_multinomial":
            raise ValueError('log_theta needs likelihood = "dirichlet_multinomial"')
        if self.variance_floor is not None and self.likelihood != "robust_normal":
            raise ValueError('variance_floor needs likelihood = "robust_normal"')
        if self.sample_size is not None and self.likelihood == "multivariate_logistic":
            raise ValueError("the multivariate logistic likelihood takes no sample_size")
        return self


def _curve_or_name(given: Any) -> Selectivity | str | None:
    if given is None or isinstance(given, str):
        return given
    return TypeAdapter(Selectivity).validate_python(given)


class Gear(Settings):
    """One fleet or survey. An index with the name of a fleet is that fleet's CPUE."""

    selectivity: Annotated[
        SerializeAsAny[Selectivity | str | None], PlainValidator(_curve_or_name)
    ] = None
    """A curve, or the name of the gear whose curve it shares. By default a gear with ages has a
    logistic curve. Without them, a fleet shares that of the first fleet that has ages, and
    otherwise the gear selects the mature fish."""
    timing: Proportion | None = None
    """The share of the year's mortality before its index and ages are taken. By default a
    survey's is 0.5, and a fleet sees the fish as its catch does."""
    units: Literal["biomass", "numbers"] = "biomass"
    """Of its index."""
    log_q: Estimable = None
    """The log of the index's catchability. Left out, it takes its best value in closed form."""
    added_sd: Annotated[Estimable, within(0, 5, open_ends=False), formerly("process_cv")] = None
    """The index's SD is √(cv² + added_sd²) + extra_sd. By default it is the estimator's own."""
    extra_sd: Annotated[Estimable, within(0, 5, open_ends=False), formerly("added_cv")] = 0.0
    """Added to the index's SD itself, and not to its square, as in Stock Synthesis."""
    ages: Ages = Ages()
