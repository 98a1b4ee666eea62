"""Many runs as one labelled dataset: sweeps, spread, criticality, model comparison and risk."""

from knockon.studies.comparison import compare
from knockon.studies.exceedance import risk
from knockon.studies.ranking import criticality
from knockon.studies.study import Study, read_study
from knockon.studies.sweeping import sweep

__all__ = ["Study", "compare", "criticality", "read_study", "risk", "sweep"]
