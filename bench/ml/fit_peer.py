"""scikit-learn's regressors on the same splits, with logarithms for whatever is positive."""

import hashlib
import json
import warnings
from typing import Any

import numpy
import sklearn
from sklearn import ensemble, gaussian_process, linear_model, neural_network, preprocessing, svm

from bench.ml.fit_tables import Rows, Split
from bench.support.measuring import CORECAST

CACHE = CORECAST.parent / "bench-fit"
MOST_ROWS_FOR_A_PROCESS = 300
MOST_ROWS_FOR_SLOW_MODELS = 5000


def encode(rows: Rows) -> Any:
    columns = []
    for cells in list(zip(*rows))[:-1]:
        try:
            numbers = numpy.array(cells, dtype=float)
            columns.append(numpy.log(numbers) if numbers.min() > 0 else numbers)
        except ValueError:
            columns += [numpy.array([cell == word for cell in cells], dtype=float) for word in sorted(set(cells))]
    return preprocessing.scale(numpy.column_stack(columns))


def regressors(rows: int, inputs: int) -> dict[str, Any]:
    models = {
        "ridge": linear_model.RidgeCV(),
        "extra trees": ensemble.ExtraTreesRegressor(random_state=0),
        "histogram boosting": ensemble.HistGradientBoostingRegressor(max_iter=300, random_state=0),
    }
    if rows <= MOST_ROWS_FOR_SLOW_MODELS:
        models["random forest"] = ensemble.RandomForestRegressor(random_state=0)
        models["gradient boosting"] = ensemble.GradientBoostingRegressor(n_estimators=300, random_state=0)
        models["support vectors"] = svm.SVR()
        models["network"] = neural_network.MLPRegressor((16,), "tanh", solver="lbfgs", alpha=0.1, random_state=0)
    if rows <= MOST_ROWS_FOR_A_PROCESS:
        kernels = gaussian_process.kernels
        kernel = kernels.ConstantKernel() * kernels.Matern([3.0] * inputs, nu=2.5) + kernels.WhiteKernel(0.01)
        models["Gaussian process"] = gaussian_process.GaussianProcessRegressor(kernel)
    return models


def predictions(split: Split) -> dict[str, list[float]]:
    """Of the test rows, by each regressor. They are kept, since they take minutes."""
    kept = CACHE / hashlib.sha256(repr((split, sklearn.__version__)).encode()).hexdigest()[:16]
    if not kept.exists():
        count = len(split.training)
        inputs = encode(split.training + split.test)
        targets = numpy.array([float(row[-1]) for row in split.training])
        in_logs = targets.min() > 0
        targets = numpy.log(targets) if in_logs else targets
        results = {}
        for name, model in regressors(count, inputs.shape[1]).items():
            with warnings.catch_warnings(action="ignore"):
                model.fit(inputs[:count], (targets - targets.mean()) / targets.std())
            predicted = model.predict(inputs[count:]) * targets.std() + targets.mean()
            results[name] = (numpy.exp(predicted) if in_logs else predicted).tolist()
        CACHE.mkdir(exist_ok=True)
        kept.write_text(json.dumps(results))
    return dict(json.loads(kept.read_text()))
