# What is worth doing about two invented events in Germany and Japan? The costs are invented too.
#
#     knockon appraise examples/appraise.yaml -o appraisal.nc
#     knockon report appraisal.nc -o appraisal.html
#
# Remove `interventions` to see which industries and which kinds of intervention to look at first.

table: {builtin: g20-2019}
model: {name: acclimate-demand, preset: recommended}
days: auto
risk: appraise_events.csv
ranges: recommended         # 32 members give each benefit a range; remove this line for a quick answer
interventions:              # costs are in the table's unit, million USD
  backup power:             # German manufacturers can run for three days without the grid
    model: {stock_days: [{region: DEU, sector: C, good: D, value: 3}]}
    yearly_cost: 10
  flood wall: {protects: {region: JPN, sector: C}, loss_factor: 0.5, cost: 900}
  quick repair: {protects: {region: JPN}, duration_factor: 0.7, yearly_cost: 150}
  wall and repair: {combines: [flood wall, quick repair]}
appraisal: {years: 30, discount_rate: 0.03}
