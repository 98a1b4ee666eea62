# One shock through all five models, beside the static Leontief and Ghosh answers.
#
#     knockon compare examples/compare.yaml -o compare.nc
#     knockon report compare.nc -o compare.html

table: {builtin: g20-2019}
days: 60
shocks:
  - {region: JPN, sector: C, loss: 0.3, start: 2, days: 20}
compare: [acclimate, acclimate-basic, acclimate-demand, mria, ces]
