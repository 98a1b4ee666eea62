# The experiment of Wang (2020): firm 1 of four loses 5 % of its labour for a week.
#
#     knockon run examples/ces_labour.yaml -o labour.nc

table:
  builtin: wang-2020
model:
  name: ces
  information: historical     # or full, foresight, or a lag in days
days: 100
shocks:
  - {region: R1, sector: S1, kind: labour, loss: 0.05, start: 3, days: 7}
