"""The words on the plots of studies, in English, French and German."""

from abaque.layout import words

WORDS = words.WORDS | {
    "comparison": ("One case by several formulas", "Un cas selon plusieurs formules", "Ein Fall nach mehreren Formeln"),
    "given": ("Given {}.", "Données : {}.", "Gegeben {}."),
    "spread": ("The spread is {} of the mean.", "L’étendue vaut {} de la moyenne.", "Die Spanne ist {} des Mittels."),
    "mean": ("mean", "moyenne", "Mittel"),
    "beyond": ("outside its validity", "hors de son domaine de validité", "außerhalb ihrer Gültigkeit"),
    "each run": ("The coefficient of each run", "Le coefficient de chaque essai", "Der Beiwert jedes Versuchs"),
    "residuals": ("What the formula leaves over", "Les résidus de la formule", "Was die Formel übrig lässt"),
    "residual": ("residual", "résidu", "Rest"),
    "flat": (
        "With {}. Where the formula suits the runs, the points lie flat.",
        "Avec {}. Si la formule convient aux essais, les points sont de niveau.",
        "Mit {}. Passt die Formel zu den Versuchen, so liegen die Punkte waagrecht.",
    ),
    "long section": ("Long section", "Profil en long", "Längsschnitt"),
    "distance": ("distance along the pipe (m)", "distance le long de la conduite (m)", "Abstand längs der Leitung (m)"),
    "level": ("level (m)", "altitude (m)", "Höhe (m)"),
    "pipe": ("pipe, with pressure heads", "conduite, avec ses pressions", "Leitung, mit Druckhöhen"),
    "one size": ("piezometric line, {}", "ligne piézométrique, {}", "Drucklinie, {}"),
    "by sections": ("by sections", "par tronçons", "abschnittsweise"),
    "negative": ("negative pressure", "pression négative", "Unterdruck"),
}
