# An invented earthquake in Japan: damage in money, a slow recovery, spoilt stocks and closed ports, on dates.
#
#     knockon forcing examples/earthquake.yaml
#     knockon run examples/earthquake.yaml -o quake.nc && knockon trace quake.nc

table:
  builtin: g20-2019
model:
  name: acclimate-demand
  preset: recommended
start_date: 2019-03-01
days: auto

shocks:
  - name: factories
    region: JPN
    sector: [C, D]
    damage: 600000          # million USD, the table's unit
    capital_ratio: 2.5
    start: 2019-03-11
    days: 14
    recovery: exponential
    recovery_days: 20
  - {name: warehouses, kind: storage, region: JPN, loss: 0.8, start: 2019-03-11, days: 1}
  - {name: ports, kind: transport, to_region: JPN, loss: 0.7, start: 2019-03-11, end: 2019-03-31}
