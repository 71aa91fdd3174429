import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { LONGEST_GAP } from "../../flight/record";
import { layersOf } from "../../views/layers";
import { strokesOf } from "../../views/strokes";
import { isPiloted, sentence } from "../../watch/overview";
import type { Of } from "../../watch/types";
import type { RealFlight } from "../../watch/realFlight";
import type { Look } from "../Stage";
import { Stage } from "../Stage";
import { Status } from "../Status";
import { Transport } from "../Transport";
import { Events } from "./Events";
import { Plots } from "./Plots";
import { VehicleStatus } from "./VehicleStatus";

/** A live flight that has been silent for this long looks stale, in seconds. */
const SILENCE = 1;

/** Why what is drawn may not be where things are, if that is so. */
function stalenessOf(
  watched: RealFlight,
  received: Of<"status"> | undefined,
  frameTime: number | undefined,
): string | null {
  const { line, silence, isFollowing, player } = watched;
  const seconds = (value: number) => `${value.toFixed(0)} s`;
  if (isFollowing && !line?.isUp) return "No connection to the server. Trying again…";
  if (isFollowing && silence > SILENCE)
    return received?.status.phase === "finished"
      ? "The flight has ended."
      : `Nothing from the vehicle for ${seconds(silence)}.`;
  if (watched.isWaiting) return "Reading the record…";
  if (frameTime === undefined) return "There is no pose yet.";
  if (player.time - frameTime > LONGEST_GAP)
    return `No data for the last ${seconds(player.time - frameTime)}.`;
  const age = received?.status.odometry.age ?? 0;
  return age > (received?.status.phase ? 0.5 : 3)
    ? `The position is ${age.toFixed(1)} s old.`
    : null;
}

/** A real flight in the playground's own views, with its instruments. */
export function Dashboard({ watched, look }: { watched: RealFlight; look: Look }): JSX.Element {
  const { player, overview, stretch, line, isFollowing } = watched;
  const { record } = stretch;
  const frame = record.frames[record.indexAt(player.time)];
  const time = Math.min(player.time, record.end);
  const moment = useMemo(() => record.at(time), [record, time, frame]);

  const pictures = useMemo(
    () => (moment ? [{ moment, strokes: strokesOf(moment, look.layers) }] : []),
    [moment, look.layers],
  );

  // A live playhead stays a little short of the last message.
  const received = stretch.statusAt(
    isFollowing && watched.silence > SILENCE ? Infinity : player.time,
  );
  const status = received?.status;
  const staleness = stalenessOf(watched, received, frame?.time);
  const isSilent = watched.silence > SILENCE;
  const isUnplaced = !record.world.task && status?.odometry.age === null;
  let instead = isPiloted(status?.phase) ? undefined : `${sentence(received?.standing ?? "")}.`;
  if (!record.world.task)
    instead = isUnplaced
      ? "No valid position: only the attitude is true."
      : "Jink is not flying this vehicle.";

  return (
    <>
      <div
        class={staleness && isFollowing ? "dashboard stale" : "dashboard"}
        data-scanned={watched.isScanned}
      >
        <Stage {...{ look, pictures }} present={layersOf(record)} isStale={staleness !== null}>
          {moment && (
            <Status moment={moment} warnings={[]} instead={instead} isUnplaced={isUnplaced} />
          )}
          {staleness && <p class="staleness card">{staleness}</p>}
        </Stage>
        <Plots watched={watched} palette={look.palette} />
        <aside>
          <VehicleStatus
            {...{ watched, received }}
            snapshot={record.world.task ? moment?.snapshot : undefined}
          />
          <Events watched={watched} />
        </aside>
      </div>
      <Transport
        show={watched}
        length={Math.max(overview.end, 0.01)}
        actionSpans={overview.actionSpans}
        speeds={[0.1, 0.25, 1, 8]}
      >
        {!line && <span class="caption">of {overview.end.toFixed(0)} s</span>}
        {line && (
          <button
            class={isFollowing ? (isSilent ? "live silent" : "live") : "live primary"}
            aria-pressed={isFollowing}
            onClick={() => watched.follow()}
          >
            {isFollowing ? (isSilent ? "○ Silent" : "● Live") : "Back to live"}
          </button>
        )}
        <p class="notes" role="status">
          {watched.notes.map((note) => `${sentence(note)}.`).join(" ")}
        </p>
      </Transport>
    </>
  );
}
