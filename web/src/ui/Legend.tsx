import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { LayerName } from "../views/layers";
import { LAYERS } from "../views/layers";

interface Props {
  layers: ReadonlySet<LayerName>;
  onChange: (layers: ReadonlySet<LayerName>) => void;
  /** It is open while there is, until the user says otherwise. */
  hasRoom: boolean;
  /** Those that this flight has. */
  present: ReadonlySet<LayerName>;
}

/** Names each layer, and turns it on and off. */
export function Legend({ layers, onChange, present, hasRoom }: Props): JSX.Element {
  const [chosen, setOpen] = useState<boolean | null>(null);
  const isOpen = chosen ?? hasRoom;
  const shown = LAYERS.filter(({ name }) => present.has(name));
  const toggle = (name: LayerName) =>
    onChange(
      new Set(layers.has(name) ? [...layers].filter((other) => other !== name) : [...layers, name]),
    );
  return (
    <details
      class="legend card"
      open={isOpen}
      onToggle={({ currentTarget }) => currentTarget.open !== isOpen && setOpen(currentTarget.open)}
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
