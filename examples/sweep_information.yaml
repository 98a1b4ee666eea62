# The value of information (Wang 2020): the loss avoided when buyers know each other's orders, and their own to come.
#
#     knockon sweep examples/sweep_information.yaml -o information.nc
#     knockon report information.nc -o information.html

table: {builtin: wang-2020}
model: ces
days: 60
shocks:
  - {region: R1, sector: S1, kind: labour, loss: 0.05, start: 3, days: 7}
sweep:
  shocks.loss: [0.05, 0.1, 0.2]
  information: [historical, full, foresight]     # the first is what the others are held against
