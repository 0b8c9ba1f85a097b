"""Each piece of the kernel against a formula from outside it, and its adjoint against differences.

The adjoint of a piece is tested on a random weighted sum of its outputs.
"""

import numpy as np
import pytest
from scipy import special, stats

from estimators.age_kernel import deviations as recruitment
from estimators.age_kernel.compositions import Binning, pack_compositions
from estimators.age_kernel.dynamics import catch_penalty, project, project_adjoint
from estimators.age_kernel.expected_ages import Misreading, expect_ages, expect_ages_adjoint
from estimators.age_kernel.exposure import ALL_YEAR, BEFORE_CATCH, exposure, exposure_adjoint
from estimators.age_kernel.fished import EarlierFishing, start_fished, start_fished_adjoint
from estimators.age_kernel.indices import pack_indices, series_likelihood
from estimators.age_kernel.multivariate_logistic import logistic_source
from estimators.age_kernel.pope_dynamics import Pope, project_pope, project_pope_adjoint
from estimators.age_kernel.population import Conditions, clear, empty_population
from estimators.age_kernel.sample_likelihoods import (
    digamma,
    dirichlet_multinomial,
    multinomial,
    normal,
)
from estimators.age_kernel.selectivity import double_normal, double_normal_adjoint
from estimators.age_kernel.smearing import Smearing
from estimators.age_kernel.unfished import start_unfished, start_unfished_adjoint
from mse import AgeSamples, Biology, Index
from tests.numpy_model import central_differences

YEARS, AGES, CLASSES = 4, 4, 8
NAN = np.nan


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def population(*, recruit_age=1, curve=0, catch=1.0):
    rng = np.random.default_rng(1)
    weight = rng.uniform(1, 2, (YEARS + 1, CLASSES))
    known = Conditions(
        catch=np.array([[9.0, 4], [0, 6], [8, 0], [7 * catch, 5 * catch]]),
        weight=weight,
        fecundity=weight * [0, 0.4, 1, 1, 0, 0, 0, 0],
        period=np.array([0, 0, 1, 1, 1]),
        sexes=2,
        recruit_age=recruit_age,
        curve=curve,
    )
    p, d = empty_population(known, 3), empty_population(known, 3)
    for array in (p.m, p.selectivity, p.z, p.deviation):
        array[:] = rng.uniform(0.2, 0.9, array.shape)
    p.numbers[:] = rng.uniform(10, 30, p.numbers.shape)
    p.stock_recruit[:] = 40, 90, 0.7
    return known, p, d


def assert_adjoint(run, pairs, step=1e-6):
    """`run` returns the objective and fills the second array of each pair with its gradient."""
    run()
    for (values, _), gradient in zip(pairs, [d.copy() for _, d in pairs], strict=True):
        start = values.copy()

        def at(x, values=values):
            values[:] = x
            return run()

        assert gradient == pytest.approx(central_differences(at, start, step), rel=2e-5, abs=2e-6)
        values[:] = start


def rates(p, d, *names):
    return [(getattr(p, name), getattr(d, name)) for name in names]


@pytest.mark.parametrize(
    "shape",
    [
        [6.3, 1.5, NAN, NAN, NAN, NAN],
        [6.3, 1.5, 3.0, NAN, NAN, NAN],
        [6.3, 2.5, 3.0, -1.0, -2.0, 0.5],
    ],
)
def test_double_normal_adjoint(shape):
    ages, weights, shape, d_shape = np.arange(21.0), noise(21), np.array(shape), np.zeros(6)

    def run():
        selected, d_shape[:] = np.empty(21), 0
        double_normal(ages, shape[0], shape, selected)
        d_shape[0] = double_normal_adjoint(ages, shape[0], shape, weights, d_shape)
        return selected @ weights

    assert_adjoint(run, [(shape, d_shape)])


def test_double_normal_has_its_stated_ends_and_plateau():
    selected = np.empty(21)
    double_normal(np.arange(21.0), 6.0, np.array([6, 2.5, 3, 0, -2, 0.5]), selected)
    assert selected[[0, 20]] == pytest.approx(special.expit([-2, 0.5]))
    # The plateau ends half way from age 7 to 0.99 × 20.
    assert np.flatnonzero(selected == 1).tolist() == list(range(6, 14))


def planned(centring, *, integrated=False, unstretched_sd=0.0, smeared=False):
    """Six deviations, after a value for the smearing."""
    shares, count = np.linspace(0, 1, 6), 6 * smeared
    smearing = Smearing(
        shares[:count] ** 2, 0.1 * noise(count) ** 2, noise(count), np.array([0.3]), np.zeros(count)
    )
    information = 9 * shares if integrated else np.empty(0)
    return recruitment.Deviations(
        -2, (1, 5), centring, shares, 4.5, information, unstretched_sd, smearing,
        np.arange(1, 7), np.zeros(6), np.zeros(6), np.zeros(6),
    )  # fmt: skip


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"integrated": True, "smeared": True},
        {"integrated": True, "smeared": True, "unstretched_sd": 0.9},
    ],
    ids=["penalised", "integrated", "sampled"],
)
@pytest.mark.parametrize("centring", range(3))
def test_deviations_and_their_adjoint(centring, options):
    known, p, d = population()
    yearly, sd, d_yearly, d_sd = noise(7), np.array([0.6]), np.zeros(7), np.zeros(1)
    plan, first = planned(centring, **options), p.numbers[0].copy()

    def run():
        p.numbers[0], d_yearly[:] = first, 0
        total = recruitment.log_factors(plan, yearly, sd[0])
        recruitment.apply_factors(known, p, plan)
        d.numbers[0], d.deviation[:] = noise(CLASSES), noise(YEARS + 1)
        total += p.numbers[0] @ d.numbers[0] + p.deviation @ d.deviation
        recruitment.apply_factors_adjoint(known, p, d, plan)
        d_sd[0] = recruitment.log_factors_adjoint(plan, yearly, sd[0], d_yearly)
        return total

    assert_adjoint(run, [(yearly, d_yearly), (sd, d_sd), (first, d.numbers[0])])


@pytest.mark.parametrize("centring", range(3))
def test_the_main_deviations_are_centred(centring):
    plan, yearly = planned(centring), noise(7)
    recruitment.log_factors(plan, yearly, 0.6)
    main = (plan.log_factor + plan.correction * 0.18)[1:5]
    centred = [main - yearly[2:6], main.sum(), np.exp(main).mean() - 1][centring]
    assert centred == pytest.approx(0 * centred, abs=1e-12)


@pytest.mark.parametrize("recruit_age", [0, 1])
@pytest.mark.parametrize("catch", [1, 7, 30], ids=["ordinary", "strained", "too much"])
@pytest.mark.parametrize("by_pope", [False, True])
def test_projection_adjoint(by_pope, catch, recruit_age):
    known, p, d = population(recruit_age=recruit_age, curve=recruit_age, catch=catch)
    pope = Pope(0.5, np.zeros(CLASSES), np.zeros(YEARS))

    def run():
        project_pope(known, p, pope) if by_pope else project(known, p)
        p.z[:] = -np.log(p.survival)
        clear(d)
        total = 0.0
        for name in ("numbers", "spawning_biomass", "z"):
            getattr(d, name)[:] = weights = noise(*getattr(p, name).shape)
            total += (weights * getattr(p, name)).sum()
        if by_pope:
            return total + project_pope_adjoint(known, p, d, pope)
        total += catch_penalty(known, p, d)
        project_adjoint(known, p, d, np.zeros((2, 2)))
        return total

    inputs = rates(p, d, "m", "selectivity", "stock_recruit", "deviation")
    # A class that is all but wiped out magnifies rounding, which a longer step rides over.
    assert_adjoint(run, [*inputs, (p.numbers[0], d.numbers[0])], 1e-4 if catch > 10 else 1e-6)
    if by_pope:
        highest = 1 - (p.survival / pope.half_survival**2).min()
        assert (highest > 0.5, pope.taken.min() < 1) == (catch > 1, catch > 10)


@pytest.mark.parametrize("level", [NAN, 0.8])
@pytest.mark.parametrize("curve", [0, 1])
@pytest.mark.parametrize("by_pope", [False, True])
def test_fished_start_adjoint(by_pope, curve, level):
    known, p, d = population(curve=curve)
    earlier, x, d_x = EarlierFishing(1, by_pope, 9.0, 0.3), np.array([0.2, level]), np.zeros(2)

    def run():
        start_unfished(known, p)
        start_fished(known, p, earlier, *x)
        clear(d)
        d.numbers[0], d.stock_recruit[1] = noise(CLASSES), 0.3
        total = p.numbers[0] @ d.numbers[0] + 0.3 * p.stock_recruit[1]
        of_catch, d_x[0], d_x[1] = start_fished_adjoint(known, p, d, earlier, *x)
        start_unfished_adjoint(known, p, d)
        return total + of_catch

    free = slice(1 if np.isnan(level) else 2)
    leading = p.stock_recruit[::2], d.stock_recruit[::2]
    assert_adjoint(run, [*rates(p, d, "m", "selectivity"), leading, (x[free], d_x[free])])


@pytest.mark.parametrize("timing", [ALL_YEAR, BEFORE_CATCH, 0.0, 0.3, 0.5])
def test_exposure_adjoint(timing):
    known, p, d = population()

    def run():
        seen, p.survival[:] = np.empty(CLASSES), np.exp(-p.z)
        exposure(known, p, 2, 1, timing, seen)
        clear(d)
        exposure_adjoint(known, p, d, 2, 1, timing, noise(CLASSES))
        return seen @ noise(CLASSES)

    assert_adjoint(run, rates(p, d, "m", "selectivity", "numbers", "z"))


@pytest.mark.parametrize("by_weight", [0, 1])
@pytest.mark.parametrize("log_q", [NAN, -1.0])
def test_index_adjoint(log_q, by_weight):
    known, p, d = population()
    series = Index(years=np.array([0, 1, 3]), values=np.array([30.0, 20, 45]), cv=np.ones(3))
    indices, q, d_q = pack_indices([series], [2], [0.3], 0), np.array([log_q]), np.zeros(1)
    indices.sd[:], indices.by_weight[:] = [0.2, 0.5, 0.3], by_weight

    def run():
        p.survival[:] = np.exp(-p.z)
        clear(d)
        total, d_q[0] = series_likelihood(known, p, d, indices, 0, q[0], np.empty(CLASSES))
        return total

    inputs = rates(p, d, "selectivity", "numbers", "z")
    assert_adjoint(run, [*inputs, (indices.sd, indices.d_sd), (q, d_q)])


COUNTS = np.array([[[0, 9, 4, 1], [2, 8, 6, 0]], [[1, 0, 7, 3], [5, 4, 0, 0]]], dtype=float)


def samples(binning):
    sizes, ages = COUNTS.sum(axis=(1, 2)), np.arange(1, AGES + 1)
    found = AgeSamples(
        years=np.array([1, 3]), ages=ages, proportions=COUNTS / sizes[:, None, None],
        sample_sizes=sizes,
    )  # fmt: skip
    biology = Biology(ages=ages, first_year=0, weight=np.ones((1, 2, AGES)), maturity=np.ones(AGES))
    packed = pack_compositions([found], [1], [0.3], biology, 0, [binning])
    for row, bins in zip(packed.expected, packed.bins, strict=True):
        row[:bins] = np.random.default_rng(2).dirichlet(np.full(bins, 4))
    return packed


@pytest.mark.parametrize(
    ("binning", "first", "second"),
    [
        (Binning(), [0, 9, 4, 1, 2, 8, 6, 0], [1, 0, 7, 3, 5, 4, 0, 0]),
        (Binning(pool_below=0.06), [9, 5, 2, 8, 6], [8, 3, 5, 4]),
        # Females of age 4 are 3% of the first sample, and 9% of the two. Those of age 1 are 3%.
        (Binning(pool_below=0.06, by_source=True), [9, 4, 1, 2, 8, 6], [8, 3, 5, 4]),
        (Binning(pool_tails=0.0), [9, 4, 1, 2, 8, 6], [1, 0, 7, 3, 5, 4]),
    ],
)
def test_sparse_ages_join_their_neighbours(binning, first, second):
    packed = samples(binning)
    for i, counts in enumerate([first, second]):
        assert packed.observed[i, : packed.bins[i]] * packed.size[i] == pytest.approx(counts)


@pytest.mark.parametrize("misread", [False, True])
def test_expected_ages_adjoint(misread):
    (known, p, d), ages = population(), samples(Binning(pool_below=0.06, added=0.01))
    matrix = np.random.default_rng(3).dirichlet(np.ones(AGES), (1, AGES))
    misreading = Misreading(matrix, matrix.transpose(0, 2, 1).copy(), np.empty(CLASSES))
    misreading, seen = misreading if misread else None, np.empty(CLASSES)

    def run():
        p.survival[:] = np.exp(-p.z)
        expect_ages(known, p, ages, misreading, seen)
        clear(d)
        ages.d_expected[:] = noise(2, CLASSES)
        expect_ages_adjoint(known, p, d, ages, misreading, seen)
        return (ages.expected * noise(2, CLASSES)).sum()

    assert_adjoint(run, rates(p, d, "selectivity", "numbers", "z"))
    assert ages.expected.sum(axis=1) == pytest.approx([1, 1])


@pytest.mark.parametrize(
    "likelihood",
    [
        lambda ages: multinomial(ages, 0, 1.5),
        lambda ages: dirichlet_multinomial(ages, 0, 1.5, 0.4)[0],
        lambda ages: normal(ages, 0, 1.5, 0.025, True),
        lambda ages: normal(ages, 0, 1.5, 0.025, False),
        lambda ages: logistic_source(ages, 0, 1.5),
    ],
)
def test_age_likelihood_adjoint(likelihood):
    ages = samples(Binning(pool_below=0.0))
    assert_adjoint(lambda: likelihood(ages), [(ages.expected, ages.d_expected)])


def test_multinomial_is_the_log_ratio_of_two_multinomial_chances():
    ages, counts = samples(Binning()), COUNTS.reshape(2, -1)
    chance = stats.multinomial.logpmf
    ratio = chance(counts, ages.size, ages.observed) - chance(counts, ages.size, ages.expected)
    assert multinomial(ages, 0, 1.0) == pytest.approx(ratio.sum())


def test_dirichlet_multinomial_is_its_mass_function_less_the_count_of_orders():
    ages, counts = samples(Binning()), COUNTS.reshape(2, -1)

    def plain(log_theta):
        alpha = np.exp(log_theta) * ages.size[:, None] * ages.expected
        orders = special.gammaln(ages.size + 1).sum() - special.gammaln(counts + 1).sum()
        return orders - stats.dirichlet_multinomial.logpmf(counts, alpha, ages.size).sum()

    expected = plain(0.4), float(central_differences(plain, 0.4))
    assert dirichlet_multinomial(ages, 0, 1.0, 0.4) == pytest.approx(expected)


def test_digamma():
    points = np.geomspace(1e-8, 1e8, 60)
    assert [digamma(x) for x in points] == pytest.approx(special.digamma(points), rel=1e-11)
