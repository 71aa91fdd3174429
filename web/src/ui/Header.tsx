import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { EXAMPLES } from "../scenario/examples";
import { METHOD, SENSING } from "../scenario/settings";
import type { Session } from "../state/session";
import type { Mode, Studio } from "../state/studio";
import { Choice } from "./Choice";
import { Download, FlightControls, FlightPicker } from "./dashboard/FlightControls";
import { FileMenu } from "./FileMenu";
import { Icon } from "./Icon";
import { Control } from "./panels/Fields";
import { present } from "./presenting";
import { Share } from "./Share";

const MODES: { value: Mode; text: string; help: string }[] = [
  { value: "fly", text: "Fly", help: "Watch, and play along" },
  { value: "edit", text: "Edit", help: "Change the world, the vehicle and the pilot" },
  { value: "compare", text: "Compare", help: "Other methods or settings on this scenario" },
  { value: "inside", text: "Inside", help: "Step through one planning cycle" },
  { value: "map", text: "Dodge map", help: "Will my drone dodge?" },
  { value: "learn", text: "Learn", help: "Short lessons" },
];

export function Header({
  session,
  onTheme,
}: {
  session: Session;
  onTheme: () => void;
}): JSX.Element {
  const { studio, playground, watched } = session;
  const chooser = useRef<HTMLInputElement>(null);
  const choose = () => chooser.current?.click();
  return (
    <header>
      <h1>Jink</h1>
      {watched ? (
        <FlightControls session={session} watched={watched} />
      ) : (
        <>
          <ScenarioPicker studio={studio} />
          <div class="pilot" inert={studio.mode === "map"}>
            <Control of={playground} address={METHOD} />
            <Control of={playground} address={SENSING} />
          </div>
          <Choice
            label="Mode"
            value={studio.mode}
            options={MODES}
            onChange={(mode) => studio.enter(mode)}
          />
        </>
      )}
      <div class="field files">
        <FlightPicker session={session} />
        {watched ? (
          <>
            <button onClick={choose}>Open…</button>
            <Download watched={watched} />
          </>
        ) : (
          <>
            <FileMenu studio={studio} onOpen={choose} />
            <Share studio={studio} />
            <button
              class="square wide-only"
              aria-label="Present"
              title="Present"
              onClick={() => present(studio, true)}
            >
              <Icon name="present" />
            </button>
          </>
        )}
        <input
          ref={chooser}
          type="file"
          hidden
          multiple
          onChange={({ currentTarget }) => {
            void session.openFiles([...(currentTarget.files ?? [])]);
            currentTarget.value = "";
          }}
        />
        <a class="button manual" href="manual/" aria-label="Manual" title="Manual">
          <Icon name="manual" />
          <span>Manual</span>
        </a>
        <button class="square" aria-label="Switch between light and dark" onClick={onTheme}>
          <Icon name="theme" />
        </button>
      </div>
    </header>
  );
}

const dates = new Intl.DateTimeFormat(undefined, {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});

function ScenarioPicker({ studio }: { studio: Studio }): JSX.Element {
  const { source, outline, drafts, id } = studio.playground;
  const [example, draft] = [
    EXAMPLES.find((each) => each === source),
    drafts.all.find((each) => each.id === id),
  ];
  const open = (value: string) => {
    const [chosen, kept] = [
      EXAMPLES.find(({ fileName }) => fileName === value),
      drafts.all.find((each) => each.id === value),
    ];
    if (chosen) studio.open(chosen);
    else if (kept) studio.open(kept.source, { id: kept.id });
  };
  const others = drafts.all.filter((each) => each !== draft);
  return (
    <select
      class="scenarios"
      aria-label="Scenario"
      value={example?.fileName ?? ""}
      onChange={({ currentTarget }) => open(currentTarget.value)}
    >
      {!example && (
        <option value="">{outline.name + (studio.playground.canUndo ? ", edited" : "")}</option>
      )}
      <optgroup label="Examples">
        {EXAMPLES.map(({ title, fileName }) => (
          <option key={fileName} value={fileName}>
            {title}
          </option>
        ))}
      </optgroup>
      {others.length > 0 && (
        <optgroup label="Saved in this browser">
          {others.map(({ id, name, savedAt }) => (
            <option key={id} value={id}>{`${name}, ${dates.format(savedAt)}`}</option>
          ))}
        </optgroup>
      )}
    </select>
  );
}
