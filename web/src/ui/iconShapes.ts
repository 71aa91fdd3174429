/** The icons of the playground and the manual. */

const FILLED = {
  play: "M7 4.5v15l12-7.5z",
  pause: "M7 5v14h2V5zM15 5v14h2V5z",
  restart: "M6 5v14M19 5v14L9 12z",
  theme: "M12 4a8 8 0 0 0 0 16zM12 4a8 8 0 0 1 0 16 8.2 8.2 0 0 0 0-16",
};
const OUTLINED = {
  undo: "M9 5 4 10l5 5M4 10h11a5 5 0 0 1 0 10h-3",
  redo: "m15 5 5 5-5 5M20 10H9a5 5 0 0 0 0 10h3",
  present: "M3 4h18v12H3zM12 16v4M8 20h8",
  plots: "M3 17l5-7 4 4 4-9 5 8",
  close: "m6 6 12 12M18 6 6 18",
  back: "m15 5-7 7 7 7",
  on: "m9 5 7 7-7 7",
  menu: "M4 6h16M4 12h16M4 18h16",
  manual: "M12 7C10 5 7 5 3 5v13c4 0 7 0 9 2 2-2 5-2 9-2V5c-4 0-7 0-9 2v13",
};
const PATHS = { ...FILLED, ...OUTLINED };

export type IconName = keyof typeof PATHS;

export const shapeOf = (name: IconName): { look: string; path: string } => ({
  look: name in OUTLINED ? "icon outlined" : "icon",
  path: PATHS[name],
});
