# The Suez Canal closed for 60 days. Ships take the Cape; the report says whose trade is late, and by how long.
# The recommended stocks cover most of the delay. Add `stock_days: 2` to the model to see who runs short first.
#
#     knockon run examples/suez_60_days.yaml -o suez.nc
#     knockon report suez.nc -o suez.html

table: {builtin: g20-2019}
model: {name: acclimate, preset: recommended}
days: auto
shocks:
  - {kind: transport, passage: suez, loss: 1, start: 2, days: 60}
