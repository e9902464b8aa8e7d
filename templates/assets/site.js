// On every page: the theme, copying, picking for the overlay, and loading on demand.
// These are plain scripts and not modules, since modules do not load from file://.
"use strict";
const Filterbook = (() => {
  const html = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const loading = new Map();

  // Storage may be forbidden, and then a choice lasts only as long as the page.
  const memory = new Map();
  function recall(key) {
    try { return localStorage.getItem(key) ?? memory.get(key); } catch { return memory.get(key); }
  }
  function remember(key, value) {
    memory.set(key, value);
    try { localStorage.setItem(key, value); } catch { /* as above */ }
  }

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  /** Runs a script once, and gives whatever it left in its element's `result`. */
  function load(address) {
    const inline = [...document.scripts].find((script) => script.dataset.address === address);
    if (inline) return Promise.resolve(inline.result);
    if (!loading.has(address)) {
      loading.set(address, new Promise((resolve, reject) => {
        const script = element("script", { src: address, onload: () => resolve(script.result) });
        script.onerror = () => { loading.delete(address); reject(new Error(`${address} could not be loaded`)); };
        document.head.append(script);
      }));
    }
    return loading.get(address);
  }

  const isDark = () => (html.dataset.theme ? html.dataset.theme === "dark" : system.matches);
  function showTheme() {
    document.getElementById("theme-switch").textContent = isDark() ? "Light theme" : "Dark theme";
    document.dispatchEvent(new Event("themechange"));
  }

  /** The reader's choice is remembered; until there is one, the author's holds. */
  function showPhase(unit) {
    html.dataset.phase = unit;
    document.getElementById("phase-switch").textContent = `Show phase in ${unit === "degrees" ? "radians" : "degrees"}`;
    document.dispatchEvent(new Event("unitchange"));
  }

  const picksKey = `filterbook-picks ${new URL(html.dataset.root || ".", location.href).pathname}`;
  const picks = {
    parse: (text) => [...new URLSearchParams(text)],
    read: () => picks.parse(recall(picksKey) ?? ""),
    write(list) {
      remember(picksKey, new URLSearchParams(list).toString());
      showPicks();
    },
  };
  function showPicks() {
    const list = picks.read();
    const link = document.querySelector('.masthead a[href*="overlay.html"]');
    if (link) {
      link.hash = new URLSearchParams(list).toString();
      link.textContent = list.length ? `Overlay (${list.length})` : "Overlay";
    }
    for (const button of document.querySelectorAll("[data-pick]")) {
      const picked = list.some(([page, name]) => page === button.dataset.page && name === button.dataset.pick);
      button.setAttribute("aria-pressed", picked);
    }
  }
  function pick({ dataset }) {
    const list = picks.read();
    const others = list.filter(([page, name]) => page !== dataset.page || name !== dataset.pick);
    picks.write(others.length < list.length ? others : [...list, [dataset.page, dataset.pick]]);
  }

  async function copy(button) {
    const code = button.parentElement.querySelector("code");
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(code);
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    }
    setTimeout(() => { button.textContent = "Copy"; }, 1500);
  }

  html.classList.add("js");
  if (recall("filterbook-theme")) html.dataset.theme = recall("filterbook-theme");
  document.addEventListener("DOMContentLoaded", () => {
    showPicks();
    const phase = document.getElementById("phase-switch");
    if (phase) showPhase(recall("filterbook-phase") || phase.dataset.unit);
    if (!document.getElementById("theme-switch")) return;
    showTheme();
    system.addEventListener("change", showTheme);
  });
  document.addEventListener("click", ({ target }) => {
    if (target.id === "theme-switch") {
      html.dataset.theme = isDark() ? "light" : "dark";
      // A choice that agrees with the system is no choice, so the page goes on following it.
      remember("filterbook-theme", isDark() === system.matches ? "" : html.dataset.theme);
      showTheme();
    } else if (target.id === "phase-switch") {
      showPhase(html.dataset.phase === "degrees" ? "radians" : "degrees");
      remember("filterbook-phase", html.dataset.phase);
    } else if (target.matches("[data-copy]")) copy(target);
    else if (target.matches("[data-pick]")) pick(target);
  });
  return { root: html.dataset.root, element, load, picks };
})();
