# A Knockon scenario. Run it with: knockon run scenario.yaml -o result.nc

table:
  builtin: g20-2019       # or your own table, relative to this file:
  # path: flows.csv       # from_region,from_sector,to_region,to_sector,value
  # unit: million USD
  # period: year          # or day

# transit: 3              # days, or a file (from_region,to_region,days or region,lat,lon);
                          # left out: from the distances between the countries' capitals

model:
  name: acclimate         # or acclimate-basic, acclimate-demand, mria, ces
  # stock_days: 15        # days of each input held in stock
  # spare_capacity:       # one number, or rules; later rules win
  #   - {value: 0.1}
  #   - {region: CHN, sector: C, value: 0.2}

days: 100                 # days 0 to 99

shocks:
  - region: JPN           # a label, a list or a pattern; left out: all
    sector: C             # manufacturing; `knockon inspect g20-2019` lists the labels
    loss: 0.999           # the share of capacity lost
    start: 2
    days: 20              # days 2 to 21
