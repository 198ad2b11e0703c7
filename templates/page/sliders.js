// Under each field a slider, which types its value into the field.
const sliders = new Map(names.filter((name) => !chart.variables[name].choices).map((name) => {
  const { range: [low, high], log } = chart.variables[name], slider = document.createElement("input");
  // The keyboard has the field itself.
  Object.assign(slider, { type: "range", min: 0, max: 1, step: "any", tabIndex: -1, ariaHidden: true });
  field(name).closest(".field").append(slider);
  slider.addEventListener("input", () => {
    const value = log ? low * (high / low) ** slider.value : low + (high - low) * slider.value;
    const step = 10 ** (Math.floor(Math.log10(log ? Math.abs(value) : high - low)) - 2);
    field(name).value = writtenAs(name, Math.min(high, Math.max(low, Math.round(value / step) * step)), 10);
    field(name).dispatchEvent(new Event("change"));
  });
  return [name, slider];
}));

function showSlider(name, value, follows) {
  const { range: [low, high], log } = chart.variables[name], slider = sliders.get(name);
  if (!slider || value === undefined) return;
  slider.value = log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  slider.disabled = follows && chart.forwards;
}
