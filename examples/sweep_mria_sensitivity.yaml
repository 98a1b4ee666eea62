# MRIA's sensitivity analysis (Vanniya Perumal et al., section 2.4.1): its 18 settings, on an invented table.
#
#     knockon sweep examples/sweep_mria_sensitivity.yaml -o sensitivity.nc
#     knockon report sensitivity.nc -o sensitivity.html
#
# The page has the six panels of the paper's Fig. 1. In Python:
#
#     panels = ["rationing", "total_loss", "waste", "efficient_production", "trade", "cost"]
#     ko.plots.sweep("sensitivity.nc", panels).savefig("fig1.png")

table: {builtin: toy-coast}
model: mria
days: 1
shocks:
  - {region: Harbour, sector: [food, refining, chemicals], loss: 0.1}
sweep:
  trade_flexibility: [0, 0.25, 1]
  spare_capacity: [0, 0.01, 0.025, 0.05, 0.075, 0.1]
