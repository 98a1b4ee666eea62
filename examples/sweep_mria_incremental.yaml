# MRIA's incremental analysis (Vanniya Perumal et al., section 2.4.3), on an invented table.
# The thresholds between the zones of no rationing, limited rationing and cascade are searched for.
# The experiment drives the paper's rules into collapse, so the largest losses rightly get that warning.
#
#     knockon sweep examples/sweep_mria_incremental.yaml -o incremental.nc
#     knockon report incremental.nc -o incremental.html

table: {builtin: toy-coast}
model: mria
days: 1
shocks:
  - {region: Harbour, sector: chemicals, loss: 0.1}
sweep:
  preset: [rigid, flexible]
  shocks.loss: [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
