/** The colours of the scene. They are set in `theme.css`, so that the views and the legend agree. */

const NAMES = [
  "sky",
  "ground",
  "grid",
  "shadow",
  "bodyShadow",
  "obstacle",
  "vehicle",
  "ink",
  "ball",
  "walker",
  "track",
  "prediction",
  "map",
  "fence",
  "freshness",
  "stop",
  "unknown",
  "guide",
  "search",
  "corridor",
  "escapes",
  "safe",
  "blocked",
  "ballPath",
  "pyramids",
  "waypoints",
  "clearance",
  "reachable",
  "cheap",
  "fair",
  "risky",
  "costly",
] as const;

export type ColourName = (typeof NAMES)[number];
/** Red, green, blue and alpha, from 0 to 1. */
export type Colour = [number, number, number, number];
export type Palette = Record<ColourName, Colour>;

export function readPalette(): Palette {
  const probe = document.body.appendChild(document.createElement("i"));
  const read = (name: ColourName) => {
    probe.style.color = `var(--${name})`;
    const channels = getComputedStyle(probe).color.match(/[\d.]+/g) ?? [];
    return [name, [...channels.slice(0, 3).map((channel) => Number(channel) / 255), 1]];
  };
  const palette = Object.fromEntries(NAMES.map(read)) as Palette;
  probe.remove();
  return palette;
}

export function toCss([red, green, blue]: Colour, opacity = 1): string {
  return `rgb(${red * 255} ${green * 255} ${blue * 255} / ${opacity})`;
}
