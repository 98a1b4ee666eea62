file: flows.csv
unit: USD
period: day
credit: >-
  Table: the figures of Table 1 in Wang, D. (2020), Propagation of disaster shocks through supply-chain networks
  under incomplete information, IIASA YSSP report. The economy is hypothetical. Firms 1 to 4 are S1 and S2 in R1,
  then S1 and S2 in R2.
regions:
  R1: Region 1
  R2: Region 2
sectors:
  S1: Sector 1
  S2: Sector 2
