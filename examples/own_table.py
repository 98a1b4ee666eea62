"""From a spreadsheet to losses: read a matrix as a German Excel saves it, merge its sectors, and run a shock.

python examples/own_table.py
"""

from pathlib import Path

import knockon as ko

SHEET = """\
Two regions, in million EUR
;;Coast;;;Inland;;;Coast;Inland;;
;;farms;steel;shops;farms;steel;shops;Households;Households;Exports;Total
Coast;farms;120;850,5;40;0;310;15;600;90;200;2.225,5
;steel;210;300;420;95;130;180;1.400;650;900;4.285
;shops;80;260;150;10;35;40;2.100;120;0;2.795
Inland;farms;30;420;10;150;700;35;140;520;100;2.105
;steel;60;240;110;190;280;390;380;1.250;450;3.350
;shops;5;25;20;70;220;130;90;1.800;0;2.360
;Imports;150;600;90;110;450;70;;;;
"""

folder = Path(__file__).parent / "output"
folder.mkdir(exist_ok=True)
(folder / "own_table.csv").write_text(SHEET, "utf-8")

economy = ko.read_table(folder / "own_table.csv", unit="million EUR")
print(economy, *economy.notes, sep="\n- ")

merged = economy.aggregate(sectors={"goods": ["farms", "steel"], "*": "*"})
merged.save(folder / "own_table.nc")

flood = ko.Shock(region="Coast", sector="goods", loss=0.6, start=2, days=20)
print(ko.AcclimateDemand(preset="recommended").run(merged, flood, days="auto", transit=2).summary())
