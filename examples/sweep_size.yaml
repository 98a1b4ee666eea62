# How the loss depends on the size of a 20-day shock (Otto et al. 2017, Fig. 7b), on the G20 table.
#
#     knockon sweep examples/sweep_size.yaml -o size.nc
#     knockon report size.nc -o size.html

table: {builtin: g20-2019}
model: acclimate
days: auto
shocks:
  - {region: JPN, sector: C, loss: 0.999, days: 20}
sweep:
  shocks.loss: [0.4, 0.6, 0.7, 0.8, 0.9, 0.999]
