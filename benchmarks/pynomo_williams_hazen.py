"""The scales of the bundled hazen-williams nomogram, drawn by PyNomo: U = 0.85 C R^0.63 J^0.54, with J in mm/m."""

from math import log

from pynomo.nomographer import Nomographer


def scale(title, low, high, function):
    kind = "log smart" if high > 5 * low else "linear smart"
    levels = {"tick_levels": 4, "tick_text_levels": 3}
    return {"title": title, "u_min": low, "u_max": high, "function": function, "scale_type": kind, **levels}


scales = [
    scale("r (m)", 0.05, 2, lambda r: 0.63 * log(r)),
    scale("J (mm/m)", 0.05, 10, lambda j: 0.54 * log(j / 1000)),
    scale("C", 60, 160, lambda c: log(0.85 * c)),
    scale("U (m/s)", 0.1, 8, lambda u: -log(u)),
]
Nomographer(
    {
        "filename": "pynomo.pdf",
        "paper_width": 17,
        "paper_height": 25,
        "block_params": [{"block_type": "type_3", "f_params": scales}],
        "transformations": [("rotate", 0.01), ("scale paper",)],
        "title_str": "Williams-Hazen",
    }
)
