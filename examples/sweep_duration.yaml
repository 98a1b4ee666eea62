# How the loss depends on the length of an outage (Otto et al. 2017, Fig. 7a), on the G20 table.
#
#     knockon sweep examples/sweep_duration.yaml -o duration.nc
#     knockon report duration.nc -o duration.html

table: {builtin: g20-2019}
model: acclimate
days: auto
shocks:
  - {region: JPN, sector: C, loss: 0.999, days: 20}
sweep:
  shocks.days: [5, 10, 15, 20, 25, 30]
