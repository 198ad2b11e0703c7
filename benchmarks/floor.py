"""The floor: bare matplotlib, writing an A4 PDF with 600 segments and 200 labels."""

import matplotlib as mpl
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

mpl.rcParams["pdf.fonttype"] = 42
figure = Figure(figsize=(210 / 25.4, 297 / 25.4))
axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 210), ylim=(0, 297))
axes.set_axis_off()
ticks = [(30 + 75 * (k // 200), 20 + 1.28 * (k % 200)) for k in range(600)]
axes.add_collection(LineCollection([[(x, y), (x + 2, y)] for x, y in ticks], colors="black", linewidths=0.4))
for number, (x, y) in enumerate(ticks[::3]):
    axes.text(x + 3, y, f"{number / 10:g}", fontsize=7)
figure.savefig("floor.pdf")
