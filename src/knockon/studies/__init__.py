"""Many runs as one labelled dataset: sweeps, spread, criticality, model comparison, risk and appraisal."""

from knockon.studies.appraise.study import appraise
from knockon.studies.compare.study import compare
from knockon.studies.criticality.study import criticality
from knockon.studies.risk.study import risk
from knockon.studies.study import Study, read_study
from knockon.studies.sweep.study import sweep

__all__ = ["Study", "appraise", "compare", "criticality", "read_study", "risk", "sweep"]
