// A page's curves: decoding data.js, finding a value, and writing it down.
"use strict";
Filterbook.loaded = (content, encoded) => {
  const arrays = encoded.map((text) => {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n);
    return new Float64Array(bytes.buffer);
  });
  for (const curve of [...content.plots, ...content.overlay].flatMap((plot) => plot.curves)) {
    [curve.x, curve.y] = [arrays[curve.x], arrays[curve.y]];
  }
  document.currentScript.result = content;
};

Filterbook.values = (() => {
  const PREFIXES = { "-4": "p", "-3": "n", "-2": "µ", "-1": "m", 0: "", 1: "k", 2: "M", 3: "G", 4: "T" };

  function written(value, unit, digits = 4) {
    if (Number.isNaN(value)) return "—";
    if (unit === "rad" && document.documentElement.dataset.phase === "degrees") return `${written(value * 180 / Math.PI, "", digits)}°`;
    const scalable = (unit === "s" || (["Hz", "rad/s"].includes(unit) && Math.abs(value) >= 1)) && value && Number.isFinite(value);
    const power = scalable ? Math.max(-4, Math.min(4, Math.floor(Math.log10(Math.abs(value)) / 3))) : 0;
    const rounded = Number((value / 1000 ** power).toPrecision(digits));
    const text = rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
    return `${text.replace("Infinity", "∞").replaceAll("-", "−")} ${PREFIXES[power]}${unit}`.trim();
  }

  /** Through the four points round x, if they are evenly enough spaced to be those of a smooth curve. */
  function cubic(curve, low, x) {
    const near = [low - 1, low, low + 1, low + 2];
    const gaps = near.slice(1).map((n) => curve.x[n] - curve.x[n - 1]);
    if (!(Math.max(...gaps) < 9 * Math.min(...gaps)) || curve.x.length > 2500) return NaN;
    const weight = (n) => near.reduce((all, k) => (k === n ? all : (all * (x - curve.x[k])) / (curve.x[n] - curve.x[k])), 1);
    return near.reduce((sum, n) => sum + weight(n) * curve.y[n], 0);
  }

  /** Between the curve's own points; of samples, the nearest. */
  function at(curve, x, discrete, smooth) {
    let [low, high] = [0, curve.x.length - 1];
    if (!discrete && !(x >= curve.x[low] && x <= curve.x[high])) return NaN;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (curve.x[middle] <= x) low = middle;
      else high = middle;
    }
    const curved = smooth && !discrete ? cubic(curve, low, x) : NaN;
    if (Number.isFinite(curved)) return curved;
    const part = (x - curve.x[low]) / (curve.x[high] - curve.x[low] || 1);
    const between = curve.y[low] + part * (curve.y[high] - curve.y[low]);
    return discrete || !Number.isFinite(between) ? curve.y[part < 0.5 ? low : high] : between;
  }

  const fraction = (axis, value) =>
    axis.log ? Math.log(value / axis.low) / Math.log(axis.high / axis.low) : (value - axis.low) / (axis.high - axis.low);
  const along = (axis, part) =>
    axis.log ? axis.low * (axis.high / axis.low) ** part : axis.low + part * (axis.high - axis.low);
  return { written, at, fraction, along };
})();
