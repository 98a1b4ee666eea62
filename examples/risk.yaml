# Expected annual losses and losses by return period, from ten invented events on the G20 table.
#
#     knockon risk examples/risk.yaml -o risk.nc
#     knockon report risk.nc -o risk.html

table: {builtin: g20-2019}
model: {name: acclimate-demand, preset: recommended}
days: auto                  # each event runs until it is over
risk:
  events: risk_events.csv   # damage in the table's unit, million USD
  shock: {capital_ratio: 3, recovery: linear, recovery_days: 60}
  return_periods: [5, 10, 25, 50, 100, 200]
