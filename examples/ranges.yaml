# How sure is the figure? 32 members draw the uncertain values of the rules, and the size of the shock.
#
#     knockon run examples/ranges.yaml -o ranges.nc
#     knockon report ranges.nc -o ranges.html

table: {builtin: g20-2019}
model: {name: acclimate-demand, preset: recommended}
days: auto
shocks:
  - {region: JPN, sector: C, loss: 0.3, start: 2, days: 20}
ranges:                     # or just `ranges: recommended`
  model: recommended
  shocks.loss: [0.2, 0.4]
