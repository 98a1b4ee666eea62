table:
  builtin: g20-2019
transit: ../networks/g20/transit_days.csv
model:
  name: acclimate
  stock_days: 15
  stock_limit: 3.0
  spare_capacity: 0.1
  refill_days: 2
days: 60
shocks:
- region: JPN
  sector: C
  loss: 0.999
  start: 2
  days: 20
