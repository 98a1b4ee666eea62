"""Names for what the sums have found. A line that no word here fits is still read, under a more general name."""

import re
import unicodedata
from functools import lru_cache

from knockon.readers.cells.words import is_total, role_of

FINAL, EXPORTS, IMPORTS, OUTPUT = "final_demand", "exports", "imports", "output"
TAXES, LABOUR, CAPITAL, ADDED = "taxes", "labour", "capital", "value_added"
OTHER_ADDED = "other value added"
PRODUCT_IMPORTS = "product_imports"  # by product, where `IMPORTS` are by buyer
PRIMARY = (LABOUR, CAPITAL, OTHER_ADDED, ADDED)

_IMPORTS = (
    r"import|\bimpo?\b|einfuhr|invoer|tuonti|tuontit|dovoz|\buvoz|ithalat|\bimpor\b|behozatal|импорт|εισαγωγ"
    r"|nhap khau|[輸移]入|进口|進口|流入|调入|수입|이입"
)
_DUTIES = r"\bdut(y|ies)\b|tariff|arancel|\bzolle?\b|douane|関税|关税|관세"
_OUTPUT = (
    r"output|produc(tion|cion|ao)\b|produzione|produktionswert|productie|tuotos|produkcja|выпуск|生産額"
    r"|[总總](产出|產出|投入)|총 ?(산출|투입)|total inputs?\b"
)
_ROWS = {  # of two that fit, the first counts
    OTHER_ADDED: r"^(?!.* products\b).*(tax|subsid|impuesto|impost|impot).* produ(ction|ccion|cao|zione)"
    r"|produktionsabgaben|tuotantovero|indirect tax|間接税|補助金|生产税|생산세",
    ADDED: r"^(?!valueadded ).*(value ?added|valor (agregado|anadido|adicionado|acrescentado)|valeur ajoutee"
    r"|valore aggiunto|wertschopfung|toegevoegde waarde|arvonlisay|foradlingsvarde|v.rditilv.kst|bruttoprodukt"
    r"|wartosc dodana|pridana hodnota|dodana vrijednost|hozzaadott|katma deger|nilai tambah|добавленная"
    r"|付加価値|增加值|부가가치|\bgva\b)",
    TAXES: r"(tax|impuesto|impost|impot).* (products?|productos|produtos|produits|prodotti)\b|product tax"
    rf"|gutersteuer|produktskatt|productgebonden|tuotevero|налоги на продукты|생산물세|\btxs\b|{_DUTIES}",
    IMPORTS: _IMPORTS,
    LABOUR: r"compensation( of)? employees|wages|salar|remunera|arbeitnehmerentgelt|lonen|beloning"
    r"|palkansaaja|lavoro dipendente|wynagrodzen|upah|оплата труда|雇用者所得|劳动者报酬|피용자",
    CAPITAL: r"surplus|mixed income|fixed capital|depreciation|exced[ea]nte?\b|ingreso mixto|capital fi[jx]"
    r"|betriebsuberschuss|abschreibung|overschot|risultato|paaoma|toimintaylijaama|прибыль|営業余剰|資本減耗"
    r"|营业盈余|折旧|영업잉여|고정자본",
    OUTPUT: _OUTPUT,
}
_COLUMNS = {
    IMPORTS: rf"^(?!.*(export|importers?\b|purchases abroad|[輸移]出)).*({_IMPORTS}|{_DUTIES})",
    EXPORTS: r"export|\bexpo?\b|esporta|e[kx]spor|ausfuhr|uitvoer|vienti|vyvoz|izvoz|ihracat|kivitel|экспорт"
    r"|εξαγωγ|xuat khau|[輸移]出|出口|流出|调出|수출|이출",
    FINAL: r"final|consum|household|government|invest|inventor|stocks|capital|valuables|discrepan|existenc"
    r"|estoque|vorrat|konsum|varasto|家計|消費|消费|在庫|存货|資本|资本|소비|재고",
    OUTPUT: _OUTPUT,
}
_CODES = {  # of the European System of Accounts, and of the BEA
    "rows": {
        IMPORTS: r"p7.*",
        TAXES: r"d21.*|tls|taxsub",
        OTHER_ADDED: r"d29.*|v002|t00otop|valueadded",
        LABOUR: r"d1|v001",
        CAPITAL: r"b[23].*|p51c|k1|v003",
        ADDED: r"b1g.*",
        OUTPUT: r"p1|go",
    },
    "columns": {IMPORTS: r"p7.*|f050*", EXPORTS: r"p6.*|f040*|ex", FINAL: r"p[35].*|f0\d.*", OUTPUT: "go"},
}
_TOTAL = re.compile(
    r"\b(sub)?tota+l[ei]?s?\b|gesamt|\bsumm[ae]\b|yhteensa|og.[lł]em|celkem|osszesen|ukupno|toplam|jumlah"
    r"|\bi alt\b|итого|всего"
    r"|(?<![家会會時时設设統统가기회설시통])[計计계]( |$)"  # but not households, accounting, design and the like
)
_SURE_CODE = re.compile(r"(b[123][ag]\w*|d\d\dx\d\d|p3\d? s1\d|p51[gc]|t0[01]\d|t00[a-z]+)\b")  # unlike P1
_PLAIN = {"labour": LABOUR, "capital": CAPITAL, "value added": ADDED, "final demand": FINAL}


@lru_cache(1024)
def meaning(label: str, side: str) -> str | None:
    """What the label of one of the `rows` or `columns` beside the industries stands for, if that is known."""
    words, kinds = _words(label), _ROWS if side == "rows" else _COLUMNS
    found = [kind for kind, pattern in kinds.items() if re.search(pattern, words)]
    found += [kind for kind, pattern in _CODES[side].items() if re.fullmatch(pattern, words.split(" ")[0])]
    if (role := role_of(label)) and not words.startswith(("tax", "subsid")):
        found.append(_PLAIN.get(role, role))
    return next((kind for kind in found if kind in kinds), None)


def sounds_total(label: str) -> bool:
    return is_total(label) or "intermedi" in _words(label) or bool(_TOTAL.search(_words(label)))


def shows_accounts(label: str) -> bool:
    """Whether a label is a word for a total, or a code that only statistical offices use."""
    return is_total(label, True) or bool(_TOTAL.search(_words(label)) or _SURE_CODE.match(_words(label)))


def is_import_column(label: str) -> bool:
    """By the word itself. P7 and `Import agents` may well be customers."""
    customer = re.match(r"p7|f05|import (?!of|c ?i ?f|good|serv|dut|tax|tot)", _words(label))
    return meaning(label, "columns") == IMPORTS and not customer


def _words(label: str) -> str:
    plain = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", label.casefold()))
    plain = re.sub(r"^([bdpk])\.(?=\d)", r"\1", plain)  # B.1g is B1G
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFC", plain)).strip()
