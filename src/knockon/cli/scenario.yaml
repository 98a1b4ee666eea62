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
# start_date: 2011-03-09  # the date of day 0; shocks may then start and end on dates

shocks:
  - region: JPN           # a label, a list or a pattern; left out: all
    sector: C             # manufacturing; `knockon inspect g20-2019` lists the labels
    loss: 0.999           # the share of capacity lost
    start: 2
    days: 20              # days 2 to 21
    # recovery: linear    # or exponential, or a list of the shares of the loss left; left out: at once
    # recovery_days: 30

  # Damage in the table's unit, shared over the firms hit, whose capital is 3 years of value added:
  # - {region: CHN, damage: 50000, capital_ratio: 3, start: 10, days: 30}
  # Other kinds are storage, consumption, transport and, in some models, demand, labour and capital:
  # - {kind: transport, region: CHN, to_region: USA, loss: 0.5, start: 10, days: 14}
  # A CSV file with a shock a row, or a NetCDF array by day, region and sector:
  # - file: events.csv

# `knockon forcing scenario.yaml` shows what these shocks take away, without a run.
