"""The words that a sheet adds, in English, French and German."""

LANGUAGES = ("en", "fr", "de")

WORDS = {
    "decimal mark": (".", ",", ","),
    "list": (", ", " ; ", "; "),
    "colon": (": ", " : ", ": "),
    "and": (" and ", " et ", " und "),
    "or": (" or ", " ou ", " oder "),
    "in unit": ("{} in {}", "{} en {}", "{} in {}"),
    "fraction": ("{} as a fraction", "{} en fraction", "{} als Bruchteil"),
    "with": ("Formula with {}.", "Formule avec {}.", "Formel mit {}."),
    "table": ("{} from a table", "{} selon une table", "{} nach Tabelle"),
    "in doubt": ("Units in doubt.", "Unités incertaines.", "Einheiten unklar."),
    "doubt case": ("Say {}. ", "Soit {}. ", "Es sei {}. "),
    "doubt": (
        "As taken here: {}. Perhaps meant: {}.",
        "Lecture retenue : {}. Autre lecture possible : {}.",
        "Hier angenommen: {}. Vielleicht gemeint: {}.",
    ),
    "reading": ("Reading.", "Lecture.", "Ablesen."),
    "read grid": (
        "Follow the lines of two known values to where they cross. The other lines through that point give the rest.",
        "Suivre les lignes de deux valeurs connues jusqu’à leur croisement. Les autres lignes passant par ce point "
        "donnent le reste.",
        "Den Linien zweier bekannter Werte bis zum Schnittpunkt folgen. Die anderen Linien durch diesen Punkt "
        "geben den Rest.",
    ),
    "read chain": (
        "Follow the grid from panel to panel, and turn at the line of each value: {}. It reads from either end.",
        "Suivre le quadrillage de panneau en panneau, en tournant sur la ligne de chaque valeur : {}. "
        "Se lit dans les deux sens.",
        "Dem Netz von Feld zu Feld folgen und an der Linie jedes Wertes abbiegen: {}. In beiden Richtungen lesbar.",
    ),
    "read panels": (
        "Take the panel for {}, or interpolate between two.",
        "Prendre le panneau de {}, ou interpoler entre deux.",
        "Das Feld für {} wählen oder zwischen zweien interpolieren.",
    ),
    "read curves": (
        "Go from the known value to the curve, turn, and read the other axis.",
        "Aller de la valeur connue à la courbe, tourner, et lire l’autre axe.",
        "Vom bekannten Wert zur Kurve gehen, abbiegen und die andere Achse ablesen.",
    ),
    "read ruler": (
        "Lay a ruler through two known values. It crosses the other scales at the values sought.",
        "Poser une règle sur deux valeurs connues. Elle coupe les autres échelles aux valeurs cherchées.",
        "Ein Lineal durch zwei bekannte Werte legen. Es schneidet die anderen Skalen bei den gesuchten Werten.",
    ),
    "read moves": (
        "Each move puts the ruler through: {}. Begin with a move that has two known values, "
        "and turn the ruler about the point that it shares with the next.",
        "À chaque étape, la règle passe par : {}. Commencer par une étape à deux valeurs connues, "
        "puis pivoter sur le point commun avec la suivante.",
        "Bei jedem Schritt geht das Lineal durch: {}. Mit einem Schritt mit zwei bekannten Werten beginnen, "
        "dann um den gemeinsamen Punkt zum nächsten drehen.",
    ),
    "steps": ("; ", " ; ", "; "),
    "read junction": (
        "On the grid, go up from {} to the line of {}, then level to {}.",
        "Sur la grille, monter de {} à la ligne de {}, puis aller de niveau jusqu’à {}.",
        "Im Netz von {} hinauf zur Linie von {}, dann waagrecht zu {}.",
    ),
    "read conversion": (
        "Values that face each other across the stem belong together.",
        "Les valeurs qui se font face de part et d’autre de l’axe se correspondent.",
        "Werte, die einander an der Leiter gegenüberstehen, gehören zusammen.",
    ),
    "read level": (
        "Lay a ruler through the known value, level by the two outer scales, and read the others along it.",
        "Poser une règle sur la valeur connue, de niveau selon les deux échelles extérieures, et lire les autres.",
        "Ein Lineal durch den bekannten Wert legen, waagrecht nach den Außenskalen, und die anderen ablesen.",
    ),
    "read detached": (
        "From a detached scale, first go level to the heavy stem.",
        "D’une échelle détachée, aller d’abord de niveau jusqu’à l’axe épais.",
        "Von einer abgesetzten Skala zuerst waagrecht zur starken Leiter gehen.",
    ),
    "measured": ("The dots are measurements.", "Les points sont des mesures.", "Die Punkte sind Messungen."),
    "pivot": ("pivot", "charnière", "Zapfenlinie"),
    "error": ("Error.", "Erreur.", "Fehler."),
    "approximate": (
        "The chart is fitted to the formula, and is off by up to {}.",
        "L’abaque est ajusté à la formule, et s’en écarte d’au plus {}.",
        "Die Tafel ist an die Formel angepasst und weicht um bis zu {} ab.",
    ),
    "validity": ("Validity.", "Validité.", "Gültigkeit."),
    "shaded": ("{}; the rest is shaded.", "{} ; le reste est grisé.", "{}; der Rest ist schattiert."),
    "outside": ("formula not valid", "formule non valable", "Formel gilt nicht"),
    "precision": ("Precision.", "Précision.", "Genauigkeit."),
    "half millimetre": (
        "Half a millimetre is at most {}.",
        "Un demi-millimètre vaut au plus {}.",
        "Ein halber Millimeter ist höchstens {}.",
    ),
    "share": ("{} of {}", "{} de {}", "{} von {}"),
    "share of range": ("{} of the range of {}", "{} de l’étendue de {}", "{} des Bereichs von {}"),
    "gives": ("{} gives {}.", "{} donne {}.", "{} ergibt {}."),
    "holds": ("holds for {}", "vaut pour {}", "gilt für {}"),
    "fails": ("{}, not for {}", "{}, pas pour {}", "{}, nicht für {}"),
    "ruler": ("{} mm at true size", "{} mm à l’échelle exacte", "{} mm in wahrer Größe"),
}

UNIT_NAMES = {
    "day": ("day", "jour", "Tag"),
    "month": ("month", "mois", "Monat"),
    "year": ("year", "an", "Jahr"),
    "years": ("years", "ans", "Jahre"),
    "in": ("in", "pouces", "Zoll"),
}
