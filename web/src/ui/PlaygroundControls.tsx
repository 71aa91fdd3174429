import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { methods } from "../../pkg/jink_wasm.js";
import type { Method, Source } from "../flight/types";
import { EXAMPLES } from "../state/examples";
import type { Playground } from "../state/playground";
import { Choice } from "./Choice";

const SENSING = [
  { value: "states", text: "states", help: "True positions and velocities, all round" },
  { value: "positions", text: "positions", help: "Noisy positions, all round" },
  {
    value: "camera",
    text: "camera",
    help: "Only the colour and depth images of one camera",
  },
];

/** The header's choices of scenario, method and sensing. */
export function PlaygroundControls({ playground }: { playground: Playground }): JSX.Element {
  const { source, record } = playground;
  const all = useMemo(() => methods() as Method[], []);
  const options = all
    .filter(({ tasks }) => tasks.includes(record?.world.task ?? "goto"))
    .map(({ name, summary }) => ({ value: name, text: name, help: summary }));
  const shown = EXAMPLES.findIndex(
    ({ fileName, title }) => fileName === source?.fileName && title === record?.world.name,
  );

  return (
    <>
      <select
        aria-label="Scenario"
        value={shown}
        onChange={({ currentTarget }) => {
          const example = EXAMPLES[Number(currentTarget.value)];
          if (example) playground.open(example);
        }}
      >
        {shown < 0 && <option value={-1}>{record?.world.name}</option>}
        {EXAMPLES.map(({ title }, index) => (
          <option key={title} value={index}>
            {title}
          </option>
        ))}
      </select>
      <div class="field">
        <span class="caption">Method</span>
        <Choice
          label="Method"
          value={record?.world.method ?? ""}
          options={options}
          onChange={(method) => playground.setPilot({ method })}
        />
      </div>
      <div class="field sensing">
        <span class="caption">Sensing</span>
        <Choice
          label="Sensing"
          value={record?.world.sensing ?? ""}
          options={SENSING}
          onChange={(sensing) => playground.setPilot({ sensing })}
        />
      </div>
    </>
  );
}

export function Save({ playground: { source } }: { playground: Playground }): JSX.Element {
  return (
    <button
      title="Save the scenario with your throws, for `jink run`"
      onClick={() => source && save(source)}
    >
      Save
    </button>
  );
}

/** Downloads the scenario, and each recording, cloud and model that it names. */
function save({ fileName, text, files }: Source): void {
  const named = [...files].filter(([name]) => name !== fileName && text.includes(name));
  for (const [download, contents] of [[fileName, text] as const, ...named]) {
    const href = URL.createObjectURL(
      new Blob([contents as BlobPart], { type: "application/octet-stream" }),
    );
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10_000);
  }
}
