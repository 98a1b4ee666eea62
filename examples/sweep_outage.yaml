# Outages of 1 to 40 days in the basic model (Bierkandt et al. 2014, Fig. 3), on the G20 table.
# The figure's left panel is `amplification`, and its right one `mean_production`.
# The experiment drives the paper's rules into collapse, so the longer outages rightly get that warning.
#
#     knockon sweep examples/sweep_outage.yaml -o outage.nc
#     knockon report outage.nc -o outage.html

table: {builtin: g20-2019}
model: acclimate-basic      # 3 days of stock
days: 200
shocks:
  - {region: JPN, sector: C, loss: 1}
sweep:
  shocks.days: {from: 1, to: 40}
