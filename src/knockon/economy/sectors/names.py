"""Telling a sector's section from its English name, as in Eora26 and EXIOBASE. The words are model-labelled."""

import re

# The first that matches wins: "Wholesale of food" is trade, and "Food services" no factory.
_WORDS = (
    (
        "D",
        r"electricity|power supply|utilit|steam|gas works|gas supply|gaseous fuels|(oven|furnace) gas|^biogas$",
    ),
    ("T", r"private households|households as employers"),
    ("U", r"extra-?territorial"),
    (
        "A",
        r"^manure|^raw milk|^wool, silk|^meat animals|^animal products|^sugar cane|^oil seeds|plant-based fib",
    ),
    (
        "E",
        r"incinerat|landfill|biogasif|compost|waste ?water|sewe?r?age|water supply|purifi.* water|^waste|waste man",
    ),
    ("F", r"construction(?! products)"),
    ("C", r"^manufact|processing (of|veg)|re-processing|foundry"),
    ("G", r"wholesale|retail|\btrade\b|commerce|^sale, |maintenance and repair|re-export"),
    ("I", r"hotel|restr?aurant|accommodation|food (and beverage )?servi|catering"),
    ("O", r"public admin|government"),
    ("P", r"education"),
    ("Q", r"health|hospital|social (work|assistance)|medical (care|services)|residential care"),
    ("K", r"finan?c|insurance|bank"),
    ("L", r"real estate|dwelling|housing"),
    ("N", r"^rent|leasing|administrative|support services|employment"),
    (
        "J",
        r"telecom|information|broadcast|computer (and related|programming)|^communications?$|^publishing act",
    ),
    ("H", r"transport(?!(ation)? equip)|warehous|postal|logistic|shipping"),
    ("M", r"research|business|professional|legal|consult|advertis|architect"),
    ("R", r"recreation|\barts\b|entertainment|\bsport"),
    (
        "A",
        r"agri|farm|cultivation|crops?\b|livestock|forest|fishing|fisher|paddy|"
        r"^(wheat|cereal|vegetables|cattle|pigs|poultry)",
    ),
    (
        "B",
        r"mining|quarr|extraction|\bores\b|crude|natural gas|\bcoal$|anthracite|peat|"
        r"^stone|^sand|hydrocarbons|minerals,",
    ),
    ("S", r"services?\b|membership|^others?$"),
    (
        "C",
        r"manufact|product(s|ion)|equipment|machine|food|beverage|tobacco|textile|apparel|leather|wood|paper|pulp|"
        r"print|petrol|refine|coke|fuel|gasoline|diesel|kerosene|ethane|naphtha|lubricant|bitumen|wax|\btar\b|spirit|"
        r"charcoal|additives|chemical|pharma|fertili|plastic|rubber|glass|ceramic|cement|metal|steel|electr|vehicle|"
        r"instrument|furniture|recycl|raw materials|sugar|rice",
    ),
)
_PATTERNS = [(section, re.compile(words)) for section, words in _WORDS]


def section_by_name(name: str) -> str:
    """The section's letter, or nothing."""
    words = name.casefold().replace("_", " ").strip()
    return next((section for section, pattern in _PATTERNS if pattern.search(words)), "")
