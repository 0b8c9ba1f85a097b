"""A user's analysis. It prints its figures as JSON."""

import json

from estimators import CatchAtAge, EulerLotka, Lrgs
from experiments import (
    Experiment,
    Results,
    Stock,
    advise,
    load_experiment,
    load_stock,
    project,
    report,
    run,
)
from experiments.figures import trajectories
from harvest_rules import IndexSlope
from mse import Procedure
from operating_models import Episodic, Lognormal, OperatingModel, fit_recruitment


class Calm(Lognormal):
    sigma: float = 0.2


found = {}

stock = load_stock("stock.toml")
fit = stock.fit
found["fit"] = [fit.quantities[name] for name in ("b0", "depletion", "process_cv.acoustic_late")]
found["interval"] = fit.intervals(0.8)["process_cv.acoustic_late"]
found["profile"] = list(fit.profile("process_cv.acoustic_late", [0.2, 0.5]).rise)
found["variants"] = [
    load_stock(f"stock.toml@{name}").fit.estimate.depletion for name in ("exact", "lagged")
]
stock.save("again.zarr")
found["saved"] = load_stock("again.zarr").fit.estimate.spawning_biomass

episodic = Episodic(frequency=0.1, size=8, sigma=0.6)
steepness = {"kind": "uniform", "lower": 0.5, "upper": 0.9}
life = EulerLotka(
    steepness=steepness, natural_mortality=0.2, k=0.2, maturity_age=4, maturity_sd=0.3
)
found["settings"] = [
    episodic.sigma,
    episodic.model_copy(update={"sigma": 0.3}).sigma,
    episodic.model_dump()["sigma"],
    CatchAtAge(process_cv=0.2).process_cv,
    Lrgs(lag=4).lag,
    life.maturity_age,
]
processes = fit_recruitment(stock.fit.yearly["recruitment_deviation"][:-1], among=["lognormal"])
found["recruitment"] = [processes.best.table["sigma"], processes.best.process.sigma]

hake = load_stock("hake")
slope = Procedure(rule=IndexSlope(series="acoustic_late", observations=3))
models = {"calm": OperatingModel(stock=hake, recruitment=Calm())}
in_python = Experiment(replicates=2, years=4, operating_models=models, procedures={"slope": slope})
calm = run(in_python, "calm.zarr", workers=1, progress=False)
found["calm"] = calm.dataset["recruitment_deviation"].sel(year=2012).values.ravel().tolist()
found["advice"] = advise(in_python, hake)["tac"].tolist()

experiment = load_experiment("experiment.toml")
results = run(experiment, "again-results.zarr", workers=1, progress=False)
table = results.table().set_index(["metric", "operating_model", "procedure"])["value"].sort_index()
found |= {metric: table[metric].tolist() for metric in ("mean_catch", "poorest", "safe")}
found["stored"] = results.settings["operating_models"]["changing[sigma=0.3]"]["recruitment"][
    "sigma"
]
found["panels"] = len(trajectories(results, "catch").axes)

projection = project(
    hake, years=2, catches=[1e5], conditioning="mode", replicates=20, progress=False
)
found["projection"] = projection.table.query("statistic == 'median B/B0'")["value"].tolist()

assert isinstance(results, Results)
assert isinstance(experiment.operating_models["cycles"].stock, Stock)
assert all("<table" in each._repr_html_() for each in (results, stock, projection))
assert report(calm, "calm.html").exists()
print(json.dumps(found, indent=1))
