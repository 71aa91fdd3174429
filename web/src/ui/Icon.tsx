import type { JSX } from "preact";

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
};
const PATHS = { ...FILLED, ...OUTLINED };

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class={name in OUTLINED ? "icon outlined" : "icon"} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface Props {
  icon: keyof typeof PATHS;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ icon, label, disabled, onClick }: Props): JSX.Element {
  return (
    <button class="square" aria-label={label} title={label} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
