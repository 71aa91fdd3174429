import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { LayerName } from "../views/layers";
import { LAYERS } from "../views/layers";

interface Props {
  layers: ReadonlySet<LayerName>;
  onChange: (layers: ReadonlySet<LayerName>) => void;
  /** Those that this flight has. */
  present: ReadonlySet<LayerName>;
}

/** Names each layer, and turns it on and off. */
export function Legend({ layers, onChange, present }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(
    () => matchMedia("(min-width: 900px) and (min-height: 760px)").matches,
  );
  const shown = LAYERS.filter(({ name }) => present.has(name));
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
