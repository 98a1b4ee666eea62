# A flood in a port city, and the rebuilding after it, on an invented supply and use table with by-products.
#
#     knockon run examples/mria_flood.yaml -o flood.nc

table:
  builtin: toy-coast
model:
  name: mria
  preset: flexible            # 2.5 % spare capacity, and each route can double its deliveries to industries
  spare_capacity:
    - {sector: building, value: 0.15}
  trade_flexibility:          # Delta's chemicals cannot stand in for those of other regions
    - {region: Delta, product: chemicals, value: 0}
days: 90
shocks:
  - {region: Harbour, sector: [refining, chemicals], loss: 0.4, start: 2, days: 14, recovery: linear, recovery_days: 45}
  - {kind: demand, region: Harbour, sector: buildings, loss: -0.1, start: 16, days: 60}   # a rise of 10 %
