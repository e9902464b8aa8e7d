// Zoom and pan with plotly.js, which is loaded when the reader first asks.
// It reads text as markup, so it gets no names of curves, and axis labels without < > or &.
"use strict";
Filterbook.explore = (() => {
  const make = Filterbook.element;
  const MARKERS = { rings: "circle-open", crosses: "x-thin", nulls: "triangle-up", ticks: "line-ns", peaks: "triangle-down", worst: "diamond-open" };
  const WIDTHS = { line: 1.8, fault: 7 };
  const WEIGHTS = { strong: [1.45, 1], faint: [0.7, 0.55], under: [3, 0.28] }; // times the width, and opacity
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  class Explorer {
    constructor(figure) {
      Object.assign(this, { figure, plot: figure.plot, log: figure.plot.x.log, samples: false, pan: false });
      this.area = make("div", { className: "explorer" });
      this.tools = make("div", { className: "tools" });
      this.ranges = this.defaults();
      this.tool("Zoom in", () => this.zoom(0.5, 0));
      this.tool("Zoom out", () => this.zoom(2, 0));
      this.tool("←", () => this.zoom(1, -0.25)).setAttribute("aria-label", "Pan left");
      this.tool("→", () => this.zoom(1, 0.25)).setAttribute("aria-label", "Pan right");
      this.tool("Fit height", () => this.fit());
      this.tool("Reset", () => { this.ranges = this.defaults(); });
      this.tool("Drag to pan", null, "pan");
      if (this.plot.x.kind === "frequency" && this.plot.x.low >= 0) this.tool("Log frequency", null, "log");
      if (this.plot.x.rate || this.plot.y.rate) this.tool("In samples", null, "samples");
      this.still = figure.box.querySelector("svg");
      this.still?.classList.add("off");
      figure.box.before(this.tools);
      figure.box.prepend(this.area);
    }

    tool(text, action, flag) {
      const button = make("button", { type: "button" }, text);
      if (flag) button.setAttribute("aria-pressed", this[flag]);
      button.onclick = () => {
        if (flag) button.setAttribute("aria-pressed", (this[flag] = !this[flag]));
        else action();
        this.draw().then(() => this.lead());
      };
      this.tools.append(button);
      return button;
    }

    defaults() {
      return { x: [this.plot.x.low, this.plot.x.high], y: [this.plot.y.low, this.plot.y.high] };
    }

    /** As it is shown now, in the units of the record. */
    axis(name) {
      const log = name === "x" ? this.log : this.plot.y.log;
      const [low, high] = this.ranges[name];
      const inDegrees = this.plot[name].unit === "rad" && document.documentElement.dataset.phase === "degrees";
      const scale = inDegrees ? 180 / Math.PI : (this.samples && this.plot[name].rate) || 1;
      return { ...this.plot[name], inDegrees, log, low: log && low <= 0 ? high / 1000 : low, high, scale };
    }

    zoom(factor, shift) {
      for (const name of this.plot.square && !shift ? ["x", "y"] : ["x"]) {
        const axis = this.axis(name);
        this.ranges[name] = [-0.5, 0.5].map((side) => Filterbook.values.along(axis, 0.5 + shift + side * factor));
      }
    }

    fit() {
      const x = this.axis("x");
      let [low, high] = [Infinity, -Infinity];
      for (const curve of this.plot.curves.filter((each) => !each.aid && !Filterbook.Figure.hidden.has(each.name))) {
        curve.y.forEach((y, n) => {
          if (!Number.isFinite(y) || curve.x[n] < x.low || curve.x[n] > x.high || (this.plot.y.log && y <= 0)) return;
          [low, high] = [Math.min(low, y), Math.max(high, y)];
        });
      }
      const tight = { log: this.plot.y.log, low, high };
      if (low < high) this.ranges.y = [-0.05, 1.05].map((part) => Filterbook.values.along(tight, part));
    }

    layoutOf(axis) {
      const unit = axis.inDegrees ? "degrees" : axis.scale === 1 ? axis.unit : "samples";
      return {
        title: { text: `${axis.label.replace(/[<>&]/g, " ")}${unit ? ` (${unit})` : ""}`, standoff: 8 },
        type: axis.log ? "log" : "linear",
        range: [axis.low, axis.high].map((end) => (axis.log ? Math.log10(end * axis.scale) : end * axis.scale)),
        gridcolor: colour("grid"), linecolor: colour("muted"), showline: true, zeroline: false, automargin: true,
        exponentformat: ["Hz", "s"].includes(unit) ? "SI" : "e", minexponent: ["Hz", "s"].includes(unit) ? 2 : 3,
      };
    }

    trace(curve, x, y) {
      const scaled = (values, axis) => Array.from(values, (value) => (Number.isFinite(value) ? value * axis.scale : null));
      const [times, opacity] = WEIGHTS[curve.weight] ?? [1, 1];
      const [stroke, symbol] = [colour(curve.colour), MARKERS[curve.style]];
      return {
        x: scaled(curve.x, x), y: scaled(curve.y, y), hoverinfo: "skip",
        visible: !Filterbook.Figure.hidden.has(curve.name), opacity: ["fault", "haze"].includes(curve.style) ? 0.3 : opacity,
        mode: symbol || curve.style === "points" ? "markers" : ["dots", "stems"].includes(curve.style) ? "lines+markers" : "lines",
        line: { color: stroke, width: times * (WIDTHS[curve.style] ?? 1.2), dash: curve.dashes.map((n) => `${n}px`).join() || "solid" },
        marker: { color: stroke, symbol: symbol ?? "circle", size: symbol ? 8 : 4, line: { color: stroke, width: symbol ? 1.5 : 0 } },
      };
    }

    async draw() {
      const [x, y] = [this.axis("x"), this.axis("y")];
      const within = (value, axis) => {
        const part = Filterbook.values.fraction(axis, axis.log ? Math.max(value, 1e-300) : value);
        return Filterbook.values.along(axis, Math.max(-5, Math.min(6, part))) * axis.scale;
      };
      const layout = {
        xaxis: this.layoutOf(x), yaxis: { ...this.layoutOf(y), scaleanchor: this.plot.square ? "x" : false },
        shapes: this.plot.zones.map(([left, right, bottom, top, forbidden]) => ({
          type: "rect", x0: within(left, x), x1: within(right, x), y0: within(bottom, y), y1: within(top, y),
          fillcolor: colour(forbidden ? "fail" : "muted"), opacity: 0.12, line: { width: 0 }, layer: "below",
        })),
        font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("label") },
        margin: { l: 56, r: 12, t: 8, b: 44 }, paper_bgcolor: "#0000", plot_bgcolor: "#0000",
        showlegend: false, hovermode: false, dragmode: this.pan ? "pan" : "zoom",
      };
      const image = this.still?.querySelector("image")?.getAttribute("href");
      if (image && !this.plot.y.log) layout.images = [this.picture(image, x)];
      const options = { displayModeBar: false, responsive: true, scrollZoom: true, showTips: false, doubleClick: false };
      await Plotly.react(this.area, this.plot.curves.map((curve) => this.trace(curve, x, y)), layout, options);
    }

    picture(source, { scale }) {
      const { x, y } = this.plot;
      const size = { sizex: (x.high - x.low) * scale, sizey: y.high - y.low };
      return { source, xref: "x", yref: "y", x: x.low * scale, y: y.high, ...size, sizing: "stretch", layer: "below" };
    }

    /** After the reader has dragged or scrolled. */
    follow() {
      for (const name of ["x", "y"]) {
        const { log, scale } = this.axis(name);
        this.ranges[name] = this.area.layout[`${name}axis`].range.map((end) => (log ? 10 ** end : end) / scale);
      }
    }

    /** The other plots over the same frequencies, which go wherever this one is zoomed. */
    async fellows() {
      const { x } = this.plot;
      const others = x.kind === "frequency" ? Filterbook.Figure.all.filter((figure) => figure !== this.figure) : [];
      await Promise.all(others.map((figure) => figure.data()));
      return others.filter(({ plot }) => plot && ["kind", "unit", "low", "high"].every((key) => plot.x[key] === x[key]));
    }

    async lead() {
      const isHome = this.ranges.x.every((end, n) => Math.abs(end - this.defaults().x[n]) <= 1e-9 * Math.abs(this.plot.x.high));
      for (const figure of await this.fellows()) {
        if (isHome && (!figure.explorer || figure.explorer.tools.hidden)) figure.explorer?.close();
        else if (!figure.element.closest("details:not([open])")) {
          if (!figure.explorer) await open(figure, true);
          if (!figure.explorer) continue;
          figure.explorer.ranges.x = [...this.ranges.x];
          await figure.explorer.draw();
        }
      }
    }

    /** Closes it, and those that only followed it. */
    async leave() {
      this.close();
      for (const { explorer } of await this.fellows()) if (explorer?.tools.hidden) explorer.close();
    }

    view() {
      const [outer, inner] = [this.figure.box, this.area.querySelector(".nsewdrag") ?? this.area].map((each) => each.getBoundingClientRect());
      const place = { left: inner.left - outer.left, top: inner.top - outer.top, width: inner.width, height: inner.height };
      return { ...place, x: this.axis("x"), y: this.axis("y") };
    }

    close() {
      Plotly.purge(this.area);
      this.area.remove();
      this.tools.remove();
      this.still?.classList.remove("off");
      this.figure.explorer = null;
    }
  }

  /** One that is `following` another has no buttons until the reader asks for them. */
  async function open(figure, following = false) {
    await Promise.all([figure.data(), Filterbook.load(`${Filterbook.root}assets/plotly.min.js`)]);
    if (figure.explorer && !following) figure.explorer.tools.hidden = false;
    if (figure.explorer || !figure.element.isConnected) return;
    const explorer = (figure.explorer = new Explorer(figure));
    explorer.tools.hidden = following;
    await explorer.draw();
    explorer.area.on("plotly_relayout", (change) => {
      explorer.follow();
      if ("xaxis.range[0]" in change) explorer.lead();
    });
    explorer.area.on("plotly_afterplot", () => explorer.follow());
  }

  for (const kind of ["themechange", "unitchange"]) {
    document.addEventListener(kind, () => Filterbook.Figure.all.forEach((figure) => figure.explorer?.draw()));
  }
  return open;
})();
