// Values in a variable's notation, as the sheet prints them: 4.7 kΩ, 1 3/8, 1:30 and 5′ 11″.
const PREFIXES = { p: -12, n: -9, µ: -6, m: -3, "": 0, k: 3, M: 6, G: 9, T: 12 };

function mixedNumber(number, finest, slack) {
  for (let below = 1; below <= finest; below *= 2) {
    const above = Math.round(number * below), whole = Math.floor(above / below);
    if (Math.abs(above / below - number) > slack) continue;
    return below === 1 ? String(above) : `${whole || ""} ${above % below}/${below}`.trim();
  }
  return written(number);
}

function writtenAs(name, value, digits = 4) {
  const { notation, range, log } = chart.variables[name] ?? {};
  if (!notation) return written(value, digits);
  const count = Math.abs(value) / notation.size, sign = value < 0 ? "-" : "";
  const slack = (log ? count : (range[1] - range[0]) / notation.size) / 500; // about what a hand can set
  const two = (number) => (number < 10 ? "0" : "") + written(number);
  if (notation.kind === "prefix") {
    const rounded = Number(count.toPrecision(digits));
    const [prefix, power] = Object.entries(PREFIXES).findLast(([, power]) => Number(`1e${power}`) <= (rounded || 1)) ?? ["p", -12];
    return `${sign}${written(rounded / 10 ** power, digits)} ${prefix}${notation.unit}`.trim();
  }
  if (notation.kind === "fraction") return sign + mixedNumber(count, 64, slack);
  if (notation.kind === "ft-in") {
    const feet = Math.floor((count + slack) / 12);
    return `${sign}${feet}′ ${mixedNumber(Math.max(0, count - 12 * feet), 16, slack)}″`;
  }
  const parts = Math.abs(Math.round(count) - count) <= slack ? 1 : notation.kind === "h:mm" ? 60 : 100;
  const total = Math.round(count * parts), large = Math.floor(total / parts / 60), rest = total - large * parts * 60;
  return `${sign}${large}:${parts === 60 ? `${two(Math.floor(rest / 60))}:${two(rest % 60)}` : two(rest / parts)}`;
}

// A decimal or a fraction, or NaN.
function typedNumber(text) {
  const fraction = /^(?:(\d+)\s+)?(\d+)\/([1-9]\d*)$/.exec(text.trim());
  if (fraction) return Number(fraction[1] ?? 0) + fraction[2] / fraction[3];
  const plain = text.replace(/\s/g, "");
  // In English, 1,500 could be either of two numbers.
  return /^[+\d.,]/.test(plain) && (chart.comma || !/^[1-9]\d{0,2},\d{3}$/.test(plain)) ? Number(plain.replace(",", ".")) : NaN;
}

// The value in the show unit, or NaN. A bare number is in that unit already.
function typedValue(name, typed) {
  const [, minus, text] = /^\s*([-−]?)(.*?)\s*$/s.exec(typed), sign = minus ? -1 : 1;
  const { kind, size, unit } = chart.variables[name].notation ?? {};
  let count = NaN, match;
  if (kind === "prefix") {
    const bare = text.replace(/ohms?$/i, "Ω").normalize("NFKC"), suffix = unit.normalize("NFKC");
    const hasUnit = suffix && bare.endsWith(suffix);
    match = /^(.*?)\s*([pnuμmkMGT]?)$/.exec(hasUnit ? bare.slice(0, -suffix.length) : bare);
    if (match && (hasUnit || match[2])) count = typedNumber(match[1]) * 10 ** PREFIXES[match[2].replace(/[uμ]/, "µ")];
  } else if (kind === "ft-in" && (match = /^(\d+)\s*(?:['′’]|ft)\s*(.*?)\s*(?:["″”]|in)?$/.exec(text))) {
    const inches = match[2] ? typedNumber(match[2]) : 0;
    if (inches < 12) count = 12 * match[1] + inches;
  } else if (kind === "h:mm" && (match = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(text))) {
    count = 60 * match[1] + Number(match[2]) + (match[3] ?? 0) / 60;
  } else if (kind === "m:ss" && (match = /^(\d+):([0-5]\d(?:[.,]\d+)?)$/.exec(text))) {
    count = 60 * match[1] + typedNumber(match[2]);
  }
  return sign * (Number.isNaN(count) ? typedNumber(text) : count * size);
}
