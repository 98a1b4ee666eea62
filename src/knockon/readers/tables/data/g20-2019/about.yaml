file: flows.csv.gz
unit: million USD
period: year
credit: >-
  Table: OECD (2023), OECD Inter-Country Input-Output Tables, http://oe.cd/icio, for 2019, as aggregated in
  puremacro 5.7.1. This is an adaptation and does not represent the views of the OECD. Keep this credit
  when you pass the table on.
regions:
  ROW: Rest of the world
sectors:
  A: Agriculture
  B: Mining
  C: Manufacturing
  D: Electricity and gas
  E: Water and waste
  F: Construction
  G: Trade and repair
  H: Transport and storage
  I: Hotels and food services
  J: Information
  K: Finance and insurance
  L: Real estate
  M: Professional services
  N: Support services
  O: Public administration
  P: Education
  Q: Health and social work
  R: Arts and recreation
  S: Other services
  T: Households as employers
