"""The population that the kernel last computed, as the types of `mse`."""

from estimators.age_kernel.population import Conditions, Population
from mse.arrays import Floats
from mse.contracts.fitted_stock import History
from mse.contracts.observations import Observations
from mse.kernels.stock_recruit import RICKER
from mse.population.equilibrium import CatchEquation, Equilibrium
from mse.population.stock_recruit import BevertonHolt, Ricker, StockRecruit


def stock_recruit_of(known: Conditions, p: Population) -> StockRecruit:
    """Its curve."""
    r0, b0, steepness = p.stock_recruit.tolist()
    curve = Ricker if known.curve == RICKER else BevertonHolt
    return curve(r0=r0, b0=b0, steepness=steepness)


def equilibrium_of(
    known: Conditions,
    p: Population,
    selectivity: Floats,
    row: int,
    catch_equation: CatchEquation = "baranov",
) -> Equilibrium:
    """At the weights of one row. `selectivity` is [class], of all the fleets together."""
    shape = known.sexes, -1
    return Equilibrium(
        natural_mortality=p.m.reshape(shape),
        selectivity=selectivity.reshape(shape),
        catch_weight=known.weight[row].reshape(shape),
        fecundity=known.fecundity[row].reshape(shape),
        stock_recruit=stock_recruit_of(known, p),
        catch_equation=catch_equation,
    )


def history_of(
    known: Conditions, p: Population, observations: Observations, recruitment_sd: float
) -> History:
    """In copies."""
    return History(
        years=observations.years,
        spawning_biomass=p.spawning_biomass[:-1].copy(),
        recruitment=p.numbers[:-1, 0] * known.sexes,
        recruitment_deviation=p.deviation[:-1].copy(),
        catch=observations.total_catch,
        fishing_mortality=p.f.sum(axis=1),
        deviation_sd=recruitment_sd,
    )
