# A Knockon scenario. Run it with: knockon run scenario.yaml -o result.nc

table:
  builtin: g20-2019       # or your own table, relative to this file:
  # path: flows.csv       # from_region,from_sector,to_region,to_sector,value
  # unit: million USD
  # period: year          # or day

# transit: 3              # days, or a file (from_region,to_region,days or region,lat,lon);
                          # left out: from the distances between the countries' capitals

model:
  name: acclimate-demand  # or acclimate, acclimate-basic, ario, mria, ces
  preset: recommended     # rules that hold against real disasters; left out: the paper's
  # stock_days: 20        # days of each good held in stock
  # spare_capacity:       # one number, or rules; later rules win
  #   - {value: 0.05}
  #   - {region: CHN, sector: C, value: 0.2}

days: auto                # until the economy has settled; or a number
# start_date: 2011-03-09  # the date of day 0; shocks may then start and end on dates

shocks:
  - region: JPN           # a label, a list or a pattern; left out: all
    sector: C             # manufacturing; `knockon inspect g20-2019` lists the labels
    loss: 0.3             # the share of capacity lost; or a path, {0: 0, 5: 0.3, 30: 0}
    start: 2
    days: 20              # days 2 to 21
    # recovery: linear    # or exponential, s-shaped, or a list of the shares of the loss left; left out: at once
    # recovery_days: 30

  # Damage in the table's unit, shared over the industries hit, whose capital is 3 years of value added:
  # - {region: CHN, damage: 50000, capital_ratio: 3, start: 10, days: 30}
  # Other kinds are demand, labour, imports and, in some models, storage, consumption, transport and capital:
  # - {kind: transport, region: CHN, to_region: USA, loss: 0.5, start: 10, days: 14}
  # A CSV file with a shock a row, or a NetCDF array by day, region and sector:
  # - file: events.csv

# How sure is it? This repeats the run 32 times, and gives the loss a likely range:
# ranges: recommended     # or add your own: {model: recommended, shocks.loss: [0.2, 0.4]}

# What is worth doing? `knockon appraise scenario.yaml` tries some usual interventions, or yours:
# interventions:
#   quick repair: {protects: {region: JPN}, duration_factor: 0.7, cost: 900}

# observed: observed.csv  # region,sector,start,end,change: score the run against what happened

# `knockon forcing scenario.yaml` shows what these shocks take away, without a run.
