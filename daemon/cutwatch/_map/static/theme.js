// Light or dark: as the address says (?theme=dark), or as was last chosen, or as the system is.

const SYSTEM = matchMedia("(prefers-color-scheme: dark)");
const KEY = "cutwatch-theme";

/** Apply the theme, calling `changed` each time. Give a function that switches it. */
export function followTheme(changed) {
  const root = document.documentElement.dataset;
  let chosen = new URLSearchParams(location.search).get("theme") ?? remembered();
  const apply = () => {
    root.theme = chosen ?? (SYSTEM.matches ? "dark" : "light");
    changed();
  };
  SYSTEM.addEventListener("change", apply);
  apply();
  return () => {
    chosen = root.theme === "dark" ? "light" : "dark";
    remembered(chosen);
    apply();
  };
}

function remembered(theme) {
  try {
    if (theme) localStorage.setItem(KEY, theme);
    return localStorage.getItem(KEY);
  } catch {
    return null; // The browser forbids storage.
  }
}
