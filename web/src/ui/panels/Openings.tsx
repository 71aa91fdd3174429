import type { JSX } from "preact";
import { SIDE_NAMES } from "../../editing/rooms";
import type { Field, Opening } from "../../scenario/outline";
import { inWords } from "../../scenario/outline";
import { IconButton } from "../Icon";
import { Input, Row } from "./Fields";

const MEASURES = {
  offset: "From the middle of the wall, towards the north or the east.",
  width: "Along the wall.",
  height: "From its sill to its lintel.",
  sill: "The height of its lower edge above the floor.",
};

interface Props {
  field: Field;
  openings: Opening[];
  /** A new one has only its side, and takes the rest from the file's defaults. */
  onChange: (openings: Partial<Opening>[] | undefined) => boolean;
}

/** A room's doors, or its windows. */
export function Openings({ field: { key, unit, doc }, openings, onChange }: Props): JSX.Element {
  const free = SIDE_NAMES.find((side) => openings.every((other) => other.side !== side));
  return (
    <>
      {openings.map((opening, place) => {
        const name = `${inWords(key)} ${place + 1}`;
        const change = (values: object) =>
          onChange(openings.with(place, { ...opening, ...values }));
        return (
          <div key={place} class="opening">
            <Row label={name} doc={doc}>
              <select
                aria-label={`${name} side`}
                value={opening.side}
                onChange={({ currentTarget }) => change({ side: currentTarget.value })}
              >
                {SIDE_NAMES.map((side) => (
                  <option key={side}>{side}</option>
                ))}
              </select>
              <IconButton
                icon="close"
                label={`Remove ${key} ${place + 1}`}
                onClick={() =>
                  onChange(openings.length > 1 ? openings.toSpliced(place, 1) : undefined)
                }
              />
            </Row>
            <div class="measures">
              {Object.entries(MEASURES).map(([measure, help]) => (
                <label key={measure} title={help}>
                  {inWords(measure)}, {unit}
                  <Input
                    label={`${name} ${measure}`}
                    value={opening[measure as keyof typeof MEASURES]}
                    onChange={(value) => change({ [measure]: value })}
                  />
                </label>
              ))}
            </div>
          </div>
        );
      })}
      <Row label="" doc={doc}>
        <button onClick={() => onChange([...openings, { side: free ?? "east" }])}>
          Add a {key}
        </button>
      </Row>
    </>
  );
}
