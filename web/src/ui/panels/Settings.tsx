import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Table } from "../../scenario/outline";
import type { Tunable } from "../../state/playground";
import { Control } from "./Fields";

interface Props {
  of: Tunable;
  table: Table;
  startsOpen?: boolean;
  /** They come before the table's own controls. */
  children?: ComponentChildren;
}

/** One table of a scenario, folded. */
export function Settings({ of, table, startsOpen = false, children }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details
      class="group"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{table.title}</summary>
      {isOpen && children}
      {isOpen &&
        [...table.choices, ...table.numbers].map(({ key }) => (
          <Control key={key} of={of} address={{ table: table.name, key }} />
        ))}
    </details>
  );
}
