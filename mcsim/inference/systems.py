"""A test of cointegration on observed data, whose robust null is fitted to each of its series."""

from functools import partial
from typing import Any

from mcsim.data.observed import Observed
from mcsim.dgps.base import Sample
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.inference.decision import Decision
from mcsim.inference.examine import Procedure, examine, fitted_to
from mcsim.inference.nulls import Source, null_of, replications, simulated_once
from mcsim.inference.results.base import TestResult
from mcsim.inference.robust import robust_model
from mcsim.orders.regressors import NO_REGRESSORS
from mcsim.statistics.base import Null
from mcsim.statistics.support.cointegration import CointegrationTest
from mcsim.surfaces.own import taken_surface


def procedure(kind: type[CointegrationTest]) -> Procedure:
    return Procedure(partial(_examine_system, kind), keys=("surface",))


def _examine_system(
    kind: type[CointegrationTest], observed: Observed, options: dict[str, Any], decision: Decision
) -> TestResult:
    surface = taken_surface(options)
    test = fitted_to(kind, observed, options)
    if decision.method != "robust" or surface is not None:
        return examine(test, observed, decision, surface=surface)
    test = test.robust_form()
    test.fit(observed.values)  # collinear series are refused before anything is simulated
    models = [robust_model(Sample(y), test.period, NO_REGRESSORS) for y in observed.values.T]
    processes = tuple(model.process for model in models)
    dgp = JointBootstrap(period=test.period, nobs=test.nobs, processes=processes)
    distributions, reps = simulated_once(Null(dgp, null_of(test).test), decision)
    description = (
        "for each series the model with seasonal unit roots that fits best, with its residuals, "
        f"outliers and breaks ({replications(reps, [distributions], decision.seed)})"
    )
    source = Source("robust", description, distributions, ("everything",), reps=reps)
    return examine(test, observed, decision.replace(method="auto"), source)
