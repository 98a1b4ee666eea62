"""ARIO, the adaptive regional input-output model (Hallegatte 2008, 2014), as BoARIO's manual states it."""
