# The Suez Canal closed for 6 days. Ships take the Cape; the report says whose trade is late, and by how long.
#
#     knockon run examples/suez_6_days.yaml -o suez.nc
#     knockon report suez.nc -o suez.html

table: {builtin: g20-2019}
model: {name: acclimate, preset: recommended}
days: auto
shocks:
  - {kind: transport, passage: suez, loss: 1, start: 2, days: 6}
