# One shock through every model: a central figure and a range, beside the static Leontief and Ghosh answers.
#
#     knockon compare examples/compare.yaml -o compare.nc
#     knockon report compare.nc -o compare.html

table: {builtin: g20-2019}
model: {preset: recommended}
days: auto
shocks:
  - {region: JPN, sector: C, loss: 0.3, start: 2, days: 20}
