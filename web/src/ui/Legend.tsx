import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { LayerName } from "../views/strokes";
import { CAMERA_LAYERS, LAYERS } from "../views/strokes";

interface Props {
  layers: ReadonlySet<LayerName>;
  onChange: (layers: ReadonlySet<LayerName>) => void;
  startsOpen: boolean;
  hasCamera: boolean;
}

/** Names each layer, and turns it on and off. */
export function Legend({ layers, onChange, startsOpen, hasCamera }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(startsOpen);
  const shown = LAYERS.filter(({ name }) => hasCamera || !CAMERA_LAYERS.includes(name));
  const toggle = (name: LayerName) =>
    onChange(
      new Set(layers.has(name) ? [...layers].filter((other) => other !== name) : [...layers, name]),
    );
  return (
    <details
      class="legend card"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>Layers</summary>
      {shown.map(({ name, label, colour, help }) => (
        <label key={name} title={help}>
          <input type="checkbox" checked={layers.has(name)} onChange={() => toggle(name)} />
          <i class={`swatch ${name}`} style={{ color: `var(--${colour})` }} />
          {label}
        </label>
      ))}
    </details>
  );
}
