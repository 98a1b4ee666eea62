# Which industries matter most: each in turn loses 10 % (Vanniya Perumal et al., section 2.4.2), on an invented table.
#
#     knockon criticality examples/criticality.yaml -o criticality.csv
#     knockon report criticality.csv -o criticality.html

table: {builtin: toy-coast}
model: {name: mria, preset: flexible}
days: 1
shocks:
  - {loss: 0.1}             # no region or sector: every industry
