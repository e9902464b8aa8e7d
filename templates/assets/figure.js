// A figure that answers the pointer and the keys: a readout, a cursor shared among frequency plots, hiding a curve.
"use strict";
Filterbook.Figure = class Figure {
  static all = [];
  static hidden = new Set();

  /** `source` gives the plot's data, and is not called until the reader does something. */
  constructor(element, source) {
    const make = Filterbook.element;
    Object.assign(this, { element, source, box: element.querySelector(".plot"), position: 0.5 });
    this.cursor = make("div", { className: "cursor", hidden: true });
    this.readout = make("div", { className: "readout" });
    this.box.append(this.cursor, this.readout);
    this.box.tabIndex = 0;
    this.box.setAttribute("role", "group");
    this.box.setAttribute("aria-label", "Figure. The arrow keys read its values.");
    this.items = [...element.querySelectorAll(".legend li")].map((item) => {
      const button = make("button", { type: "button", title: "Hide or show" }, ...item.childNodes);
      const name = button.querySelector("span").textContent;
      button.onclick = () => Figure.toggle(name);
      item.append(button);
      return { name, button };
    });
    for (const kind of ["pointermove", "pointerdown"]) this.box.addEventListener(kind, (event) => this.point(event));
    this.box.addEventListener("pointerleave", (event) => event.pointerType === "touch" || Figure.clear());
    this.box.addEventListener("keydown", (event) => this.press(event));
    this.box.addEventListener("blur", () => Figure.clear());
    this.showHidden();
    Figure.all.push(this);
  }

  async data() {
    this.plot ??= await this.source();
    return this.plot;
  }

  static toggle(name) {
    if (!Figure.hidden.delete(name)) Figure.hidden.add(name);
    for (const figure of Figure.all) figure.showHidden();
  }

  showHidden() {
    this.items.forEach(({ name, button }, n) => {
      button.setAttribute("aria-pressed", !Figure.hidden.has(name));
      for (const group of this.box.querySelectorAll(`.curve-${n}`)) group.classList.toggle("off", Figure.hidden.has(name));
    });
    if (this.items.length) this.explorer?.draw();
  }

  /** The plotting area in pixels of the box, and the axes as they are now. */
  view() {
    if (this.explorer) return this.explorer.view();
    const svg = this.box.querySelector("svg");
    const [outer, inner] = [this.box.getBoundingClientRect(), svg.getBoundingClientRect()];
    const scales = [inner.width / svg.viewBox.baseVal.width, inner.height / svg.viewBox.baseVal.height];
    const [left, top, right, bottom] = this.element.dataset.frame.split(" ").map((side, n) => side * scales[n % 2]);
    const { low, high } = this.plot.x;
    const more = this.plot.square ? ((high - low) * ((right - left) / (bottom - top) - 1)) / 2 : 0;
    const x = { ...this.plot.x, low: low - more, high: high + more };
    return { left, top: top + inner.top - outer.top, width: right - left, height: bottom - top, x, y: this.plot.y };
  }

  static clear() {
    Figure.turn = null;
    for (const figure of Figure.all) {
      figure.cursor.hidden = true;
      figure.readout.replaceChildren();
    }
  }

  async point({ clientX, clientY }) {
    const turn = (Figure.turn = {});
    await Promise.all(Figure.all.map((figure) => figure.data()));
    if (turn !== Figure.turn) return;
    const [view, outer] = [this.view(), this.box.getBoundingClientRect()];
    this.read((clientX - outer.left - view.left) / view.width, 1 - (clientY - outer.top - view.top) / view.height);
  }

  async press(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.key === "Escape") Figure.clear();
    if (!step) return;
    event.preventDefault();
    await Promise.all(Figure.all.map((figure) => figure.data()));
    this.readout.setAttribute("role", "status");
    this.read(Math.max(0, Math.min(1, this.position + step * (event.shiftKey ? 0.1 : 0.01))), 0.5);
  }

  read(across, up) {
    Figure.clear();
    if (across < 0 || across > 1) return;
    const [view, { along }] = [this.view(), Filterbook.values];
    this.position = across;
    const [x, y] = [along(view.x, across), along(view.y, up)];
    const shared = ({ plot, element }) => !element.closest("details:not([open])") && plot.x.kind === "frequency" && plot.x.unit === this.plot.x.unit;
    for (const figure of Figure.all) if (figure === this || shared(figure)) figure.show(x, y, figure === this);
  }

  show(x, y, pointed) {
    const [view, make, { fraction }] = [this.view(), Filterbook.element, Filterbook.values];
    const across = fraction(view.x, x);
    if (!(across >= -1e-9 && across <= 1 + 1e-9)) return;
    const left = view.left + across * view.width;
    this.cursor.hidden = false;
    Object.assign(this.cursor.style, { left: `${left}px`, top: `${view.top}px`, height: `${view.height}px` });
    const [heading, rows] = this.lines(view, x, y);
    this.readout.replaceChildren(make("div", {}, heading), ...rows.map(([name, value]) => {
      const swatch = this.items.find((item) => item.name === name)?.button.querySelector("svg").cloneNode(true);
      return make("div", {}, swatch ?? "", make("span", {}, name), make("b", {}, value));
    }));
    const [width, room] = [this.readout.offsetWidth, this.box.clientWidth];
    const wanted = pointed ? (across < 0.5 ? left + 14 : left - 14 - width) : across < 0.5 ? room - width : view.left + 6;
    Object.assign(this.readout.style, { left: `${Math.max(0, Math.min(wanted, room - width))}px`, top: `${view.top}px` });
  }

  /** A heading, and each shown curve's name and value. */
  lines(view, x, y) {
    const [{ plot }, { at, written }] = [this, Filterbook.values];
    const curves = plot.curves.filter((curve) => !curve.aid && curve.x.length && !Figure.hidden.has(curve.name));
    const inSamples = this.explorer?.samples;
    const say = (axis, value, digits) =>
      inSamples && axis.rate ? written(value * axis.rate, "samples", digits) : written(value, axis.unit, digits);
    if (plot.square) {
      return ["Nearest", curves.map((curve) => {
        const distances = curve.x.map((real, n) => Math.hypot(real - x, curve.y[n] - y));
        const n = distances.indexOf(Math.min(...distances));
        const place = `${written(curve.x[n], "")} ${curve.y[n] < 0 ? "−" : "+"} ${written(Math.abs(curve.y[n]), "")}j`;
        return [curve.name, `${curve.style === "rings" ? "○" : "×"} ${place}`];
      })];
    }
    if (plot.y.kind === "frequency") { // a spectrogram, whose curves are functions of the height
      return [say(plot.y, y), curves.map((curve) => [curve.name, say(plot.x, at({ x: curve.y, y: curve.x }, y))])];
    }
    const digits = Math.min(15, 4 + Math.max(0, Math.ceil(Math.log10(Math.abs(x) / (view.x.high - view.x.low)))));
    const value = (curve) => say(plot.y, at(curve, x, ["dots", "points", "stems"].includes(curve.style), plot.x.kind === "frequency"));
    return [say(plot.x, x, digits), curves.map((curve) => [curve.name, value(curve)])];
  }
};

for (const element of document.querySelectorAll("figure[data-plot]")) {
  const source = async () => (await Filterbook.load("data.js")).plots.find((plot) => plot.name === element.dataset.plot);
  const figure = new Filterbook.Figure(element, source);
  const button = Filterbook.element("button", { type: "button" }, "Explore");
  button.onclick = async () => {
    if (figure.explorer && !figure.explorer.tools.hidden) figure.explorer.leave();
    else await Filterbook.explore(figure);
    button.textContent = figure.explorer ? "Close" : "Explore";
  };
  element.querySelector(".links")?.append(button);
}
