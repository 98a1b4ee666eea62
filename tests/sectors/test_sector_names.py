"""Telling sectors by their names."""

# ruff: noqa: RUF001, E501

from importlib.resources import files
from random import Random

import pandas as pd
import pytest
from helpers import shared
from sector_tables import found, letters, table, uncertain

import knockon as ko
from knockon.economy.sectors import isic
from knockon.economy.sectors.codes import classification
from knockon.economy.sectors.vocabulary import languages, terms_in, vocabulary

# Farming, mining, food, transport equipment, power, construction, trade, transport, finance and education.
LISTS = [
    "Agriculture|Mining|Food products|Transport equipment|Electric power|Construction|Trade|Transport|Finance|Education",
    "Agricultura|Minería|Alimentos|Equipo de transporte|Energía eléctrica|Construcción|Comercio|Transporte|"
    "Servicios financieros|Enseñanza",
    "Agropecuária|Indústrias extrativas|Produtos alimentícios|Equipamentos de transporte|Eletricidade e gás|"
    "Construção|Comércio|Transporte|Intermediação financeira|Educação",
    "Agriculture|Industries extractives|Industries alimentaires|Matériels de transport|Électricité|Construction|"
    "Commerce|Transports|Activités financières|Enseignement",
    "Agricoltura|Industria estrattiva|Industrie alimentari|Mezzi di trasporto|Energia elettrica|Costruzioni|"
    "Commercio|Trasporto|Attività finanziarie|Istruzione",
    "Landwirtschaft|Bergbau|Nahrungsmittel|Fahrzeugbau|Energieversorgung|Baugewerbe|Handel|Verkehr|"
    "Finanzdienstleistungen|Erziehung und Unterricht",
    "Landbouw|Delfstoffenwinning|Voedingsmiddelenindustrie|Transportmiddelenindustrie|Energiebedrijven|"
    "Bouwnijverheid|Handel|Vervoer|Financiële instellingen|Onderwijs",
    "Jordbruk|Utvinning av mineral|Livsmedelsindustri|Transportmedelsindustri|Elförsörjning|Byggverksamhet|Handel|"
    "Transport|Finansverksamhet|Utbildning",
    "Landbrug|Råstofindvinding|Fødevareindustri|Transportmiddelindustri|Energiforsyning|Bygge og anlæg|Handel|"
    "Transport|Finansiering|Undervisning",
    "Maatalous|Kaivostoiminta|Elintarviketeollisuus|Kulkuneuvojen valmistus|Energiahuolto|Rakentaminen|Kauppa|"
    "Kuljetus|Rahoitustoiminta|Koulutus",
    "Rolnictwo|Górnictwo|Artykuły spożywcze|Sprzęt transportowy|Energia elektryczna|Budownictwo|Handel|Transport|"
    "Usługi finansowe|Edukacja",
    "Zemědělství|Těžba|Potravinářské výrobky|Výroba dopravních prostředků|Výroba a rozvod elektřiny|Stavebnictví|"
    "Obchod|Doprava|Peněžnictví|Vzdělávání",
    "Poljoprivreda|Rudarstvo|Prehrambeni proizvodi|Prijevozna sredstva|Električna energija|Građevinarstvo|Trgovina|"
    "Prijevoz|Financijske usluge|Obrazovanje",
    "Mezőgazdaság|Bányászat|Élelmiszergyártás|Járműgyártás|Villamosenergia-ellátás|Építőipar|Kereskedelem|Szállítás|"
    "Pénzügyi tevékenység|Oktatás",
    "Tarım|Madencilik|Gıda ürünleri|Ulaşım araçları|Elektrik üretimi|İnşaat|Ticaret|Ulaştırma|Finans|Eğitim",
    "Pertanian|Pertambangan|Industri Makanan|Industri Alat Angkutan|Ketenagalistrikan|Konstruksi|Perdagangan|"
    "Transportasi|Jasa Keuangan|Jasa Pendidikan",
    "Nông nghiệp|Khai khoáng|Chế biến thực phẩm|Sản xuất phương tiện vận tải|Sản xuất và phân phối điện|Xây dựng|"
    "Bán buôn và bán lẻ|Vận tải|Tài chính|Giáo dục",
    "Сельское хозяйство|Добыча полезных ископаемых|Пищевые продукты|Производство транспортных средств|"
    "Производство электроэнергии|Строительство|Торговля|Транспорт|Финансовая деятельность|Образование",
    "Γεωργία|Ορυχεία|Βιομηχανία τροφίμων|Εξοπλισμός μεταφορών|Παροχή ηλεκτρικού ρεύματος|Κατασκευές|Εμπόριο|"
    "Μεταφορές|Χρηματοπιστωτικές υπηρεσίες|Εκπαίδευση",
    "農林漁業|鉱業|飲食料品|輸送機械|電力・ガス・熱供給|建設|商業|運輸・郵便|金融・保険|教育・研究",
    "农林牧渔产品和服务|煤炭采选产品|食品和烟草|交通运输设备|电力、热力的生产和供应|建筑|批发和零售|交通运输、仓储和邮政|金融|教育",
    "농림수산품|광산품|음식료품|운송장비|전력, 가스 및 증기|건설|도소매 및 상품중개서비스|운송서비스|금융 및 보험 서비스|교육서비스",
]
GLORIA = {
    "01": "Growing wheat|Growing maize|Growing cereals n.e.c.|Growing leguminous crops and oil seeds|Growing rice|"
    "Growing vegetables, roots, tubers|Growing sugar beet and cane|Growing tobacco|Growing fibre crops|"
    "Growing crops n.e.c.|Growing grapes|Growing fruits and nuts|Growing beverage crops (coffee, tea etc)|"
    "Growing spices, aromatic, drug and pharmaceutical crops|Seeds and plant propagation|Raising of cattle|"
    "Raising of sheep and goats|Raising of swine/pigs|Raising of poultry|"
    "Raising of animals n.e.c.; services to agriculture",
    "02": "Forestry and logging",
    "03": "Fishing|Crustaceans and molluscs",
    "05": "Hard coal|Lignite and peat",
    "06": "Petroleum extraction|Gas extraction",
    "07": "Iron ores|Uranium ores|Aluminium ore|Copper ores|Gold ores|Lead/zinc/silver ores|Nickel ores|Tin ores|"
    "Other non-ferrous ores",
    "08 09": "Quarrying of stone, sand and clay|Chemical and fertilizer minerals|Extraction of salt|"
    "Mining and quarrying n.e.c.; services to mining",
    "10": "Beef meat|Sheep meat|Pork|Poultry meat|Other meat products|Fish products|Cereal products|"
    "Vegetable products|Fruit products|Food products and feeds n.e.c.|"
    "Sugar refining; cocoa, chocolate and confectionery|Animal oils and fats|Vegetable oils and fats|Dairy products",
    "11 12": "Alcoholic and other beverages|Tobacco products",
    "13-15": "Textiles and clothing|Leather and footwear",
    "16-18": "Sawmill products|Pulp and paper|Printing",
    "19": "Coke oven products|Refined petroleum products",
    "20": "Nitrogenous fertilizers|Non-nitrogenous and mixed fertilizers|Basic petrochemical products|"
    "Basic inorganic chemicals|Basic organic chemicals|Dyes, paints, glues, detergents and other chemical products",
    "21 22": "Pharmaceuticals and medicinal products|Rubber products|Plastic products",
    "23": "Clay building materials|Glass and other ceramics n.e.c.|Cement, lime and plaster products|"
    "Other non-metallic mineral products n.e.c.",
    "24": "Basic iron and steel|Basic aluminium|Basic copper|Basic gold|Basic lead/zinc/silver|Basic nickel|"
    "Basic tin|Basic non-ferrous metals n.e.c.",
    "25": "Fabricated metal products",
    "26": "Computers; electronic products; optical and precision instruments",
    "27 28": "Electrical equipment|Machinery and equipment",
    "29": "Motor vehicles, trailers and semi-trailers",
    "30": "Other transport equipment",
    "31 32": "Furniture and other manufacturing n.e.c.",
    "33": "Repair and installation of machinery and equipment (service)",
    "351": "Electric power generation, transmission and distribution",
    "352": "Distribution of gaseous fuels through mains",
    "E": "Water collection, treatment and supply; sewerage|Waste collection, treatment, and disposal|"
    "Materials recovery",
    "F": "Building construction|Civil engineering construction",
    "G": "Wholesale and retail trade; repair of motor vehicles and motorcycles",
    "49": "Road transport|Rail transport|Transport via pipeline",
    "50-53": "Water transport|Air transport|Services to transport|Postal and courier services",
    "I": "Hospitality",
    "J": "Publishing|Telecommunications|Information services",
    "K": "Finance and insurance",
    "L": "Property and real estate",
    "M": "Professional, scientific and technical services",
    "N": "Administrative services",
    "O": "Government; social security; defence; public order",
    "P": "Education",
    "Q": "Human health and social work activities",
    "R": "Arts, entertainment and recreation",
    "S": "Other services",
}


@pytest.mark.parametrize("names", LISTS, ids=range(len(LISTS)))
def test_a_list_in_each_language(names):
    economy = table(names.split("|"))
    assert (letters(economy), uncertain(economy)) == ("ABCCDFGHKP", [])
    assert isic.as_text(economy._recognised.sectors[economy.sectors[3]].isic) == "29-30"


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("Wholesale of food", "46"),
        ("Food services", "56"),
        ("Sale and repair of motor vehicles", "45"),
        ("Repair of computers", "95"),
        ("Rental of construction machinery", "77"),
        ("Agricultural and forestry machinery", "28"),
        ("Manufacture of electricity distribution apparatus", "27"),
        ("Production of electricity by coal", "351"),
        ("Trade of electricity", "351"),
        ("Production and supply of water", "36"),
        ("Water transport", "50"),
        ("Mining of chemical minerals", "08"),
        ("Processing of fish", "10"),
        ("Wood products, except furniture", "16"),
        ("Motor vehicle parts", "293"),
        ("Manufacture of cotton and chemical fibre textiles", "13"),
        ("Sheep, grains, beef and dairy cattle", "01"),
        ("Electric power, natural gas and other utilities", "35-36"),
        ("Transport of electricity", "351"),
        ("Products of forestry", "02"),
    ],
)
def test_the_words_of_a_name_are_read_together(name, codes):
    assert found(table([name])) == {name: codes}


def test_only_whole_words_count():
    assert (
        letters(table(["Products of agriculture", "Parts", "Important things", "Cartel", "Oreo"])) == "A????"
    )


def test_a_list_in_an_unknown_language_is_unknown_despite_familiar_words():
    names = (
        "Cultivarea plantelor|Fabricarea altor mijloace de transport|Producţia şi furnizarea de energie termică|"
        "Lucrări speciale|Învăţământ|Tăbăcirea şi finisarea pieilor|Depozitare"
    )
    assert not any(table(names.split("|")).sections)


def test_a_wide_name_stands_for_what_the_others_leave():
    codes = found(table(["Industry", "Electricity and gas", "Mining", "Transport", "Services"]))
    assert codes["Industry"] == "C10-C33 36-39" and codes["Services"] == "94-96 45-47 55-93"


def test_a_name_that_is_hardly_understood_is_uncertain():
    assert uncertain(table(["Farming", "Food", "Mining", "Widget services"])) == ["Widget services"]


def test_neighbours_tell_the_section_only_in_a_list_that_keeps_its_order():
    goods = "Food Tobacco Textiles Clothing Leather Wood Paper Widgets Chemicals Rubber Glass Steel Machinery Cars"
    names = ["Crops", "Fishing", *goods.split(), "Furniture", "Gizmos", "Construction", "Wholesale", "Retail"]
    assert letters(table([str(n) for n in range(1, 22)], names)) == "AA" + "C" * 15 + "?FGG"
    assert letters(table(names)).count("?") == 2


@pytest.mark.parametrize("language", ["en", "es", "de", "zh"])
def test_any_jumble_of_terms_and_marks_is_read_without_an_error(language):
    random = Random(1)
    words = [
        term for _, term, key in vocabulary(language)._terms if not key.isdecimal() or random.random() < 0.1
    ]
    words += [*",;()&/:-", "", "7", "xyzzy", "\\", "[", "\u0301"] * 10
    names = {" ".join(random.choices(words, k=random.randint(1, 6))) for _ in range(1500)}
    economy = table([str(n) for n in range(len(names))], sorted(names))
    assert all(
        isic.parse(codes) == economy._recognised.sectors[x].isic for x, codes in found(economy).items()
    )


def test_glorias_names():
    right = {name: isic.parse(codes) for codes, names in GLORIA.items() for name in names.split("|")}
    economy = table(list(right))
    assert len(right) == 120 and not uncertain(economy)
    sectors = economy._recognised.sectors
    assert [name for name, codes in right.items() if not isic.shared(sectors[name].isic[:1], codes)] == []


@pytest.mark.parametrize("kind", ["ixi", "pxp"])
def test_exiobases_names_give_the_sections_of_its_codes(kind):
    path = files(pytest.importorskip("pymrio")) / f"mrio_models/exio3_{kind}/sectors.tsv"
    listed = pd.read_csv(path, sep="\t")
    economy = table(list(listed["ExioName"]))
    coded = [isic.sections_of(classification("isic3")[code[1:3]].isic) for code in listed["ExioCode"]]
    pairs = zip(economy.sectors, letters(economy), coded, strict=True)
    wrong = {name for name, own, right in pairs if own not in right}
    assert wrong <= {"Patent Fuel"}  # which Rev. 4 has moved to refining


def test_eoras_names():
    names = pd.read_csv(shared("tables/formats/eora26-labels/Eora_industries.csv"), header=None)[0]
    assert letters(table(list(names))) == "AABCCCCCCCCEDFGGGIHJKOPTSG"


@pytest.mark.slow
def test_the_uks_names_alone_give_the_sections_of_its_codes():
    coded = ko.read_table(shared("tables/national/ONS_UK_IO_2019.xlsx"), sheet="IOT", unit="million GBP")
    named = table(list(coded.sector_names.values()))
    wrong = {name for name, a, b in zip(named.sectors, named.sections, coded.sections, strict=True) if a != b}
    assert wrong <= {*uncertain(named)} and len(uncertain(named)) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("language", languages())
def test_every_term_is_found_in_its_own_text(language):
    words = vocabulary(language)
    texts = [words.spelt(term) for _, term, _ in words._terms]
    patterns = words.patterns("\n".join(texts))
    assert [text for text in texts if [t.role for t in terms_in(text, patterns)] in ([], ["unknown"])] == []
