import type { JSX } from "preact";
import { felling } from "../../editing/handles";
import type { Value } from "../../scenario/edits";
import { set } from "../../scenario/edits";
import type { Field, Item } from "../../scenario/outline";
import { fieldsOf, inWords, openingsOf, pathOf } from "../../scenario/outline";
import type { Studio } from "../../state/studio";
import { IconButton } from "../Icon";
import { Row, Select, Slider, Vector } from "./Fields";
import { Openings } from "./Openings";
import { stopsOf } from "./stops";

/** A longer list is edited as TOML. */
const MOST_POINTS = 40;

/** The selected item's values, and what can be done with it. */
export function ItemFields({
  studio: { playground, editor },
  item,
}: {
  studio: Studio;
  item: Item;
}): JSX.Element {
  const change = (key: string) => (value: Value | undefined, token?: object) =>
    playground.edit(set(pathOf(item), { [key]: value }), { token });
  const fell = () =>
    playground.edit(felling(item, playground.outline)) && (editor.selection = null);
  return (
    <>
      {fieldsOf(item).map((field) =>
        ["door", "window"].includes(field.key) ? (
          <Openings
            key={field.key}
            field={field}
            openings={openingsOf(item, field.key)}
            onChange={change(field.key)}
          />
        ) : (
          <FieldRow
            key={field.key}
            field={field}
            value={item.values[field.key] ?? 0}
            onChange={change(field.key)}
          />
        ),
      )}
      <div class="actions">
        {item.index !== null && (
          <button title="Ctrl+D" onClick={() => editor.duplicate()}>
            Duplicate
          </button>
        )}
        {item.kind !== "start" && <button onClick={() => editor.remove()}>Delete</button>}
        {item.kind === "forest" && (
          <button title="Then each can be moved or deleted" onClick={fell}>
            Split into trees
          </button>
        )}
      </div>
    </>
  );
}

interface Props {
  field: Field;
  value: Value;
  onChange: (value: Value | undefined, token?: object) => boolean;
}

function FieldRow({
  field: { key, unit, doc, usual, options },
  value,
  onChange,
}: Props): JSX.Element {
  const label = inWords(key);
  if (typeof value === "number")
    return (
      <Slider
        {...{ label, unit, doc, value, onChange }}
        stops={usual && stopsOf(...usual, false)}
      />
    );
  if (typeof value === "string" && options.length > 0)
    return <Select {...{ label, value, options, onChange }} />;
  if (typeof value === "string")
    return (
      <Row {...{ label, doc }}>
        <code>{value}</code>
      </Row>
    );
  if (typeof value === "boolean")
    return (
      <Row {...{ label, doc }}>
        <input
          type="checkbox"
          aria-label={label}
          checked={value}
          onChange={() => onChange(!value)}
        />
      </Row>
    );
  if (key === "steer")
    return (
      <Row {...{ label, doc }}>
        <button onClick={() => onChange(undefined)}>
          Forget {value.length === 1 ? "the turn" : `${value.length} turns`}
        </button>
      </Row>
    );
  if (!Array.isArray(value[0]))
    return (
      <Row {...{ label, doc, unit }}>
        <Vector value={value as number[]} {...{ label, onChange }} />
      </Row>
    );

  const points = value as number[][];
  return (
    <>
      {points.slice(0, MOST_POINTS).map((point, place) => (
        <Row key={place} label={`Point ${place + 1}, ${unit}`} doc={doc}>
          <Vector
            value={point}
            label={`Point ${place + 1}`}
            onChange={(moved) => onChange(points.with(place, moved))}
          />
          <IconButton
            icon="close"
            label={`Remove point ${place + 1}`}
            disabled={points.length === 1}
            onClick={() => onChange(points.toSpliced(place, 1))}
          />
        </Row>
      ))}
      <Row label="">
        <button
          onClick={() =>
            onChange([
              ...points,
              (points.at(-1) ?? []).map((part, axis) => part + (axis === 0 ? 2 : 0)),
            ])
          }
        >
          Add a point
        </button>
      </Row>
    </>
  );
}
