"""The classes and functions that a model file may name. Loading imports and builds nothing else."""

import re
from importlib import import_module
from typing import Any

from bci_core.errors import BciError
from bci_core.plugins import Plugins
from bci_core.text import printable
from bci_decoding.decoders import PACKAGE_NAME, MissingPart

ESTIMATORS = Plugins("bci.estimators", "estimator")
"""The classes and functions for which an installed package vouches."""

# Only what computes on numbers belongs here: nothing that opens a file, or calls what a string names.
_BY_MODULE = {
    "numpy": "absolute arcsinh exp log log10 log1p log2 mean median square sqrt std tanh var",
    "mne.decoding": "CSP PSDEstimator Scaler UnsupervisedSpatialFilter Vectorizer",
    "pyriemann.channelselection": "ElectrodeSelection FlatChannelRemover",
    "pyriemann.classification": "FgMDM KNearestNeighbor MDM MeanField TSClassifier",
    "pyriemann.estimation": "BlockCovariances Covariances ERPCovariances Kernels Shrinkage "
    "TimeDelayCovariances XdawnCovariances",
    "pyriemann.preprocessing": "Whitening",
    "pyriemann.spatialfilters": "CSP SPoC Xdawn",
    "pyriemann.tangentspace": "FGDA TangentSpace",
    "sklearn.calibration": "CalibratedClassifierCV _CalibratedClassifier _SigmoidCalibration",
    "sklearn.covariance": "EmpiricalCovariance LedoitWolf OAS ShrunkCovariance",
    "sklearn.decomposition": "FastICA PCA TruncatedSVD",
    "sklearn.discriminant_analysis": "LinearDiscriminantAnalysis QuadraticDiscriminantAnalysis",
    "sklearn.ensemble": "AdaBoostClassifier BaggingClassifier ExtraTreesClassifier RandomForestClassifier",
    "sklearn.feature_selection": "SelectKBest SelectPercentile VarianceThreshold f_classif "
    "mutual_info_classif",
    "sklearn.linear_model": "LogisticRegression LogisticRegressionCV Perceptron RidgeClassifier "
    "RidgeClassifierCV SGDClassifier",
    "sklearn.multiclass": "OneVsRestClassifier",
    "sklearn.naive_bayes": "GaussianNB",
    "sklearn.neighbors": "KNeighborsClassifier NearestCentroid",
    "sklearn.neural_network": "MLPClassifier",
    "sklearn.pipeline": "FeatureUnion Pipeline",
    "sklearn.preprocessing": "FunctionTransformer LabelBinarizer LabelEncoder MaxAbsScaler MinMaxScaler "
    "Normalizer RobustScaler StandardScaler",
    "sklearn.svm": "LinearSVC NuSVC SVC",
    "sklearn.tree": "DecisionTreeClassifier ExtraTreeClassifier",
}
TRUSTED = {f"{module}.{name}": (module, name) for module, own in _BY_MODULE.items() for name in own.split()}


def reference_to(part: Any) -> dict[str, str]:
    """What a file calls a class or function."""
    name, home = getattr(part, "__name__", type(part).__name__), getattr(part, "__module__", None) or "numpy"
    for key, (module, own) in TRUSTED.items():
        if (
            own == name
            and module.partition(".")[0] == home.partition(".")[0]
            and part is resolve({"name": key})
        ):
            return {"name": key}
    for key, target in ESTIMATORS.items():
        if re.split("[:.]", target)[-1] == name and ESTIMATORS.load(key) is part:
            return {"plugin": key, "package": ESTIMATORS.package_of(key)}
    what = "a lambda" if name == "<lambda>" else f"{home}.{name}"
    raise BciError(
        f"the pipeline holds {what}, which cannot be stored, because a model file holds no code; use a part "
        "that docs/api.md lists, or offer yours from an installed package as an entry point of bci.estimators"
    )


def resolve(reference: dict[str, str]) -> Any:
    if "plugin" not in reference:
        if reference["name"] not in TRUSTED:
            raise MissingPart(f'names "{printable(reference["name"])}", which this suite does not trust')
        module, name = TRUSTED[reference["name"]]
        return getattr(import_module(module), name)
    if reference["plugin"] not in ESTIMATORS:
        package = reference["package"] if re.fullmatch(PACKAGE_NAME, reference["package"]) else "that has it"
        raise MissingPart(
            f'needs the estimator "{printable(reference["plugin"])}" of the package {package}; install that'
        )
    try:
        return ESTIMATORS.load(reference["plugin"])
    except BciError as error:
        raise MissingPart(f"cannot be used: {error}") from None
