table:
  builtin: g20-2019
transit: ../networks/g20/transit_days.csv
model:
  name: acclimate-basic
  stock_days: 3
  stock_limit: 1.0
days: 60
shocks:
- region: JPN
  sector: C
  loss: 1
  start: 2
  days: 9
