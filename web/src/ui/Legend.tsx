import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { LayerName } from "../views/layers";
import { LAYERS } from "../views/layers";

interface Props {
  layers: ReadonlySet<LayerName>;
  onChange: (layers: ReadonlySet<LayerName>) => void;
  /** It is open while there is, until the user says otherwise. */
  hasRoom: boolean;
  /** Those that have something in them now, whether they are on or off. */
  drawn: LayerName[];
}

/** A layer stays listed for this long after it was last drawn, so that the list does not flicker. In milliseconds. */
const LINGER = 900;

/** Names each layer that is drawn, and turns it on and off. */
export function Legend({ layers, onChange, drawn, hasRoom }: Props): JSX.Element {
  const [chosen, setOpen] = useState<boolean | null>(null);
  const isOpen = chosen ?? hasRoom;
  const card = useRef<HTMLDetailsElement>(null);
  const listedUntil = useRef(new Map<LayerName, number>()).current;
  const now = performance.now();
  // No row goes from under the pointer or the keyboard.
  const isInUse = card.current?.matches(":hover, :focus-within");
  for (const [name, until] of listedUntil) {
    if (until === Infinity) listedUntil.set(name, now + LINGER);
    else if (until < now && !isInUse) listedUntil.delete(name);
  }
  for (const name of drawn) listedUntil.set(name, Infinity);
  const shown = LAYERS.filter(({ name }) => listedUntil.has(name));
  const toggle = (name: LayerName) =>
    onChange(
      new Set(layers.has(name) ? [...layers].filter((other) => other !== name) : [...layers, name]),
    );
  return (
    <details
      ref={card}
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
