# How far the figures of one run can be trusted: 20 members that differ by a millionth of the shock.
#
#     knockon run examples/spread.yaml -o spread.nc
#     knockon report spread.nc -o spread.html

table: {builtin: g20-2019}
model: acclimate
days: auto
shocks:
  - {region: JPN, sector: C, loss: 0.999, start: 2, days: 20}
members: 20
# ranges:                   # to draw settings for each member as well
#   stock_days: [10, 20]
#   shocks.days: [15, 25]
