# The Tohoku earthquake of 2011, with Japan split into the stricken area and the rest.
# The run is scored against the industrial production of each. It finds little of the fall in the rest of Japan.
#
#     knockon run examples/tohoku_regions.yaml -o regions.nc && knockon report regions.nc -o regions.html
#
# The figures are restated from Japan's Ministry of Economy, Trade and Industry (METI). The stricken area had 9.9 % of
# the country's industry, and here gets that share of every sector. All its plants are taken to be down on 11 March;
# 36 % were in mid-April, and 10 % expected to be in mid-July. The end of September is a guess.

table:
  builtin: g20-2019
  split:
    region: JPN
    shares: {Stricken area: 9.9, Rest of Japan: 90.1}
model: {name: acclimate-demand, preset: recommended}
days: auto
shocks:
  - region: Stricken area
    sector: C
    loss: {2011-03-11: 1, 2011-04-12: 0.36, 2011-07-15: 0.1, 2011-09-30: 0}
observed: tohoku_regions.csv
