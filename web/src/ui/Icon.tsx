import type { JSX } from "preact";

const PATHS = {
  play: "M7 4.5v15l12-7.5z",
  pause: "M7 5v14h2V5zM15 5v14h2V5z",
  restart: "M6 5v14M19 5v14L9 12z",
  theme: "M12 4a8 8 0 0 0 0 16zM12 4a8 8 0 0 1 0 16 8.2 8.2 0 0 0 0-16",
};

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
