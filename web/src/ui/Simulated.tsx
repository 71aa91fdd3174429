import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { marksOf } from "../flight/marks";
import type { Report } from "../flight/types";
import type { Studio } from "../state/studio";
import { CameraStrip } from "./CameraStrip";
import { useSteady } from "./hooks";
import { Icon } from "./Icon";
import { Lanes } from "./Lanes";
import { ComparePanel } from "./panels/ComparePanel";
import { EditPanel } from "./panels/EditPanel";
import { InsidePanel } from "./panels/InsidePanel";
import { LearnPanel } from "./panels/LearnPanel";
import { MapPage } from "./panels/MapPage";
import { layersIn, usePictures } from "./pictures";
import { present } from "./presenting";
import type { Look } from "./Stage";
import { Stage } from "./Stage";
import { Status } from "./Status";
import { Tools } from "./Tools";
import { MarkKeys, Transport } from "./Transport";

/** How often a lesson's numbers change while it plays, in hertz. Faster than this they cannot be read. */
const NUMBERS_RATE = 5;

const PANELS = {
  fly: null,
  map: null,
  edit: EditPanel,
  compare: ComparePanel,
  inside: InsidePanel,
  learn: LearnPanel,
};

/** The playground: its flight, and the panel of the mode that it is in. */
export function Simulated({ studio, look }: { studio: Studio; look: Look }): JSX.Element {
  const { playground, mode, isEmbedded, isPresenting, extent } = studio;
  const { record, flights } = playground;
  const [wantsLanes, setLanes] = useState<boolean | null>(null);
  const isTall = useSteady(() => matchMedia("(min-width: 900px) and (min-height: 820px)").matches);
  const hasLanes = wantsLanes ?? (isTall && !record?.world.camera && mode !== "learn");
  // A lesson hands over the tools only in the step that needs them.
  const hasTools = mode !== "inside" && !(studio.course.step && !studio.course.step.task?.tool);
  const pictures = usePictures(studio);
  const marks = useMemo(
    () => (record ? marksOf(record) : []),
    [record, record?.report, record?.actionSpans.length, record?.throws.size],
  );

  const Panel = isEmbedded && mode !== "learn" ? null : PANELS[mode];
  const { time, speed, isPlaying } = studio.player;
  const panel = useSteady(
    () => Panel && <Panel studio={studio} />,
    mode,
    mode === "inside" && time,
    mode === "learn" && (isPlaying ? Math.floor((NUMBERS_RATE * time) / speed) : time),
  );
  const tools = useSteady(() => hasTools && <Tools studio={studio} />, mode, hasTools);

  const leave = isPresenting && (
    <button class="leave card" onClick={() => present(studio, false)}>
      Stop presenting
    </button>
  );
  if (mode === "map") return <MapPage studio={studio}>{[look.notices, leave]}</MapPage>;

  const [moment, camera, report] = [pictures[0]?.moment, record?.world.camera, record?.report];
  const isBare = isEmbedded || isPresenting;
  const length = (report ? extent.end : record?.world.duration) ?? 1;
  const hand = mode === "edit" ? studio.editor : hasTools ? studio.playTools : undefined;
  const warnings = [...(record?.world.warnings ?? []), ...(report?.warnings ?? [])];
  const isWatching = mode === "fly" || mode === "learn";
  return (
    <>
      <div class="workspace">
        <Stage {...{ look, pictures, hand }} present={layersIn(studio)}>
          {moment && isWatching && <Status moment={moment} warnings={warnings} />}
          {tools}
          {!moment && playground.fault === null && <p class="splash">Getting ready to fly…</p>}
          {leave}
        </Stage>
        {panel}
      </div>
      {flights.source && camera && moment && isWatching && !isEmbedded && (
        <CameraStrip
          source={flights.source}
          {...{ camera, moment }}
          palette={look.palette}
          tunable={playground}
        />
      )}
      <Transport
        show={studio}
        {...{ length, marks }}
        actionSpans={record?.actionSpans ?? []}
        above={
          hasLanes && !isBare && <Lanes {...{ studio, length, marks }} palette={look.palette} />
        }
      >
        {isEmbedded && (
          <a
            class="button"
            href={location.href.replace(/(?<=[#&])embed(=[^&]*)?&?/, "")}
            target="_blank"
          >
            Open in Jink
          </a>
        )}
        <div class="ending">
          {playground.fault === null ? (
            <Verdict report={report} isStale={!playground.isFlown} />
          ) : (
            <p class="verdict" role="status">
              Not flown: the TOML has an error.
            </p>
          )}
          {!isBare && (
            <div class="keys">
              <MarkKeys show={studio} marks={marks} />
              <button class="quiet" aria-pressed={hasLanes} onClick={() => setLanes(!hasLanes)}>
                <Icon name="plots" /> Plots
              </button>
            </div>
          )}
        </div>
      </Transport>
    </>
  );
}

function Verdict({
  report,
  isStale,
}: {
  report: Report | null | undefined;
  isStale: boolean;
}): JSX.Element {
  return (
    <p
      class="verdict"
      role="status"
      aria-busy={isStale}
      data-outcome={report?.outcome}
      data-digest={report?.digest}
    >
      <b>{report ? report.outcome.replace("_", " ") : "Flying…"}</b> {report?.summary}{" "}
      {report?.failure && <span data-cause={report.failure.cause}>{report.failure.sentence}</span>}
    </p>
  );
}
