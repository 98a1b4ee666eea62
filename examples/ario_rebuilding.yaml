# An invented earthquake in Japan: factories, power plants and homes are destroyed, and then rebuilt.
#
#     knockon run examples/ario_rebuilding.yaml -o rebuilding.nc && knockon report rebuilding.nc -o rebuilding.html

table:
  builtin: g20-2019
model:
  name: ario
  preset: recommended       # or boario; left out, the rules of BoARIO's manual
days: auto

shocks:
  - name: plants
    region: JPN
    sector: [C, D]
    damage: 90000           # million USD, the table's unit
    capital_ratio: 4
    start: 5
    days: 14                # until rebuilding begins
    recovery: rebuild
    recovery_days: 120      # each day, 1/120 of what is left is ordered
    rebuilt_by: {F: 0.55, C: 0.45}
  - {name: homes, kind: housing, region: JPN, damage: 40000, start: 5, days: 30, recovery: rebuild, recovery_days: 240}
