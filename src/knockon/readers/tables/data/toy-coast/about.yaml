file: .
unit: million EUR
period: year
credit: >-
  Table: toy-coast is invented, to show supply and use tables with by-products. It describes no real place.
