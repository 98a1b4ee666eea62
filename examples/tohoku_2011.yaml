# The Tohoku earthquake of 2011 on the bundled table, scored against Japan's industrial production.
# The run finds only a third of the fall: no model here sees the chip plant that stopped the car makers.
#
#     knockon run examples/tohoku_2011.yaml -o tohoku.nc && knockon report tohoku.nc -o tohoku.html
#
# The figures are restated from Japan's Ministry of Economy, Trade and Industry (METI). The stricken area had 9.9 % of
# the country's industry. All its plants are taken to be down on 11 March; 36 % were in mid-April, and 10 % expected
# to be in mid-July. The end of September is a guess. The changes are against February's index.

table: {builtin: g20-2019}
model: {name: acclimate-demand, preset: recommended}
days: auto
shocks:
  - region: JPN
    sector: C
    loss: {2011-03-11: 0.099, 2011-04-12: 0.036, 2011-07-15: 0.01, 2011-09-30: 0}
observed: tohoku_2011.csv
