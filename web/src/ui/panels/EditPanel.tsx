import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Entries } from "../../scenario/edits";
import { set } from "../../scenario/edits";
import type { Table } from "../../scenario/outline";
import { idOf, titleOf } from "../../scenario/outline";
import { sensorActions } from "../../scenario/sensors";
import type { Studio } from "../../state/studio";
import { Choice } from "../Choice";
import { Input, Row, Vector } from "./Fields";
import { ItemFields } from "./ItemFields";
import { Settings } from "./Settings";
import { TomlPane } from "./TomlPane";

/** The rest can be clicked in the scene. */
const MOST_LISTED = 2000;

const TABS = [
  { value: "inspector", text: "Inspector" },
  { value: "toml", text: "TOML" },
];

export function EditPanel({ studio }: { studio: Studio }): JSX.Element {
  const { playground, editor } = studio;
  const { outline, fault, record } = playground;
  const [tab, setTab] = useState("inspector");
  useLayoutEffect(() => {
    if (fault !== null) setTab("toml");
  }, [fault]);
  // The same element again is not drawn again, which matters with hundreds of items.
  const inspector = useMemo(
    () => <Inspector studio={studio} />,
    [outline, editor.selection, playground.error],
  );
  const warnings =
    playground.flights.source === playground.source ? (record?.world.warnings ?? []) : [];
  return (
    <aside class={`panel editing ${tab}`} aria-label="Editing">
      <Choice label="Editor" value={tab} options={TABS} onChange={setTab} />
      {tab === "toml" ? <TomlPane playground={playground} warnings={warnings} /> : inspector}
      <div class="faults" aria-live="polite">
        {fault !== null && <p class="warning">Not flown: {fault}</p>}
        {warnings.slice(0, 3).map((warning) => (
          <p key={warning}>Warning: {warning}.</p>
        ))}
      </div>
    </aside>
  );
}

function Inspector({ studio }: { studio: Studio }): JSX.Element {
  const { playground, editor } = studio;
  const [{ items, tables, name, description }, { selected }] = [playground.outline, editor];
  const change = (entries: Entries) => playground.edit(set([], entries));
  return (
    <div class="scroll">
      <section class="selection" aria-label="The selection">
        <select
          aria-label="Selected"
          value={selected ? idOf(selected) : ""}
          onChange={({ currentTarget }) => (editor.selection = currentTarget.value || null)}
        >
          <option value="">Nothing selected</option>
          {items
            .filter((item, at) => at < MOST_LISTED || item === selected)
            .map((item) => (
              <option key={idOf(item)} value={idOf(item)}>
                {titleOf(item)}
              </option>
            ))}
        </select>
        {selected ? (
          <ItemFields key={idOf(selected)} studio={studio} item={selected} />
        ) : (
          <p class="muted">Click something in the scene, or add to it with the tools below it.</p>
        )}
      </section>
      {tables
        .filter(({ is_used }) => is_used)
        .map((table) => (
          <Settings
            key={table.name}
            of={playground}
            table={table}
            startsOpen={table.name === "" || table.name === "task"}
          >
            <SensorButtons studio={studio} table={table} />
            {table.wind && (
              <>
                <Row label="Name">
                  <Input label="Name" value={name} onChange={(name) => change({ name })} />
                </Row>
                <Row label="Description">
                  <Input
                    label="Description"
                    value={description}
                    onChange={(description) => change({ description })}
                  />
                </Row>
                <Row label="Wind" unit="m/s">
                  <Vector label="Wind" value={table.wind} onChange={(wind) => change({ wind })} />
                </Row>
              </>
            )}
          </Settings>
        ))}
    </div>
  );
}

function SensorButtons({ studio, table }: { studio: Studio; table: Table }): JSX.Element | null {
  const { playground } = studio;
  const buttons = sensorActions(playground.outline, table).map(({ label, changes }) => (
    <button key={label} onClick={() => playground.edit(changes)}>
      {label}
    </button>
  ));
  return buttons.length > 0 ? <div class="actions">{buttons}</div> : null;
}
