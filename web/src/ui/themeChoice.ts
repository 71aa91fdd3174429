/** The choice of the light or the dark theme, which the playground and the manual share. */

const KEY = "jink-theme";
const { dataset } = document.documentElement;
const systemTheme = () => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

/** Shows the theme that was last chosen, or else the system's. */
export function restoreTheme(): void {
  dataset.theme = systemTheme();
  withStorage((storage) => (dataset.theme = storage.getItem(KEY) ?? dataset.theme));
}

/** Choosing the system's own theme forgets the choice, so that the page follows the system again. */
export function switchTheme(): void {
  const theme = dataset.theme === "dark" ? "light" : "dark";
  dataset.theme = theme;
  withStorage((storage) =>
    theme === systemTheme() ? storage.removeItem(KEY) : storage.setItem(KEY, theme),
  );
}

function withStorage(use: (storage: Storage) => unknown): void {
  try {
    use(localStorage);
  } catch {
    // The browser blocks storage here, so the choice lasts only as long as the page.
  }
}
