"""MRIA: three linear programmes on supply and use tables (Vanniya Perumal et al.)."""
