import type { JSX } from "preact";
import type { Snapshot } from "../../flight/types";
import type { Of, StreamRate, Status } from "../../watch/types";
import type { RealFlight } from "../../watch/realFlight";

/** An older picture is dimmed, in seconds. */
const OLD_PICTURE = 1.5;
/** Each input, and the age at which it is shown as stale, in seconds. */
const INPUTS = [
  ["heartbeats", "Heartbeat", 3],
  ["odometry", "Odometry", 0.5],
  ["frames", "Frames", 0.5],
  ["setpoints", "Setpoints", Infinity],
] as const;

const milliseconds = (value: number) => `${value < 10 ? value.toFixed(1) : value.toFixed(0)} ms`;
const duration = (seconds: number) =>
  seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;

interface Props {
  watched: RealFlight;
  received: Of<"status"> | undefined;
  /** Only if Jink's pilot is aboard. */
  snapshot: Snapshot | undefined;
}

/** The camera, the autopilot, the inputs and the cost of each stage, at the playhead. */
export function VehicleStatus({ watched, received, snapshot }: Props): JSX.Element {
  const { player, line, isFollowing, silence } = watched;
  const picture = watched.stretch.thumbnailAt(player.time);
  // Ages go on growing while nothing is heard.
  const since = Math.max(player.time - (received?.time ?? 0), 0) + (isFollowing ? silence : 0);
  let link = line ? `${(100 * line.loss).toFixed(0)}% lost` : "Recorded";
  if (line && (!line.isUp || silence > 1)) link = line.isUp ? "Silent" : "No server";
  return (
    <section class="vitals" aria-label="The vehicle">
      {picture && (
        <img
          class={player.time - picture.time > OLD_PICTURE ? "old" : undefined}
          alt="What the camera sees"
          src={`data:image/jpeg;base64,${picture.jpeg}`}
        />
      )}
      {received && <Autopilot status={received.status} link={link} />}
      <div class="tables">
        {received && <Inputs status={received.status} since={since} />}
        {snapshot && <Stages snapshot={snapshot} />}
      </div>
    </section>
  );
}

function Autopilot({ status, link }: { status: Status; link: string }): JSX.Element {
  const { mode, is_armed, is_failsafe, battery } = status;
  const figures = [
    [is_failsafe ? "Failsafe" : "Mode", mode ?? "–", is_failsafe],
    ["Motors", is_armed ? "Armed" : "Disarmed", false],
    ["Battery", battery === null ? "–" : `${battery.toFixed(0)}%`, (battery ?? 100) < 25],
    ["Link", link, false],
  ] as const;
  return (
    <dl>
      {figures.map(([name, value, isBad]) => (
        <div key={name} class={isBad ? "warning" : undefined}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Inputs({ status, since }: { status: Status; since: number }): JSX.Element {
  const isLate = since > 1;
  const row = (label: string, { rate, age }: StreamRate, oldest: number) => {
    const now = age === null ? Infinity : age + (isLate ? since : 0);
    return (
      <tr key={label} class={now > oldest ? "warning" : undefined}>
        <th scope="row">{label}</th>
        <td>{isLate ? "–" : `${rate.toFixed(0)} Hz`}</td>
        <td>{age === null ? "none" : duration(now)}</td>
      </tr>
    );
  };
  // An autopilot by itself sends its position far less often, and has no camera.
  const rows = status.phase ? INPUTS : ([INPUTS[0], ["odometry", "Position", 3]] as const);
  return (
    <table aria-label="The rate and age of each input">
      <thead>
        <tr>
          <th>Input</th>
          <th>Rate</th>
          <th>Age</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(([key, label, oldest]) => row(label, status[key], oldest))}
        {status.round_trip_ms !== null && (
          <tr>
            <th scope="row" colSpan={2}>
              Time sync
            </th>
            <td>{milliseconds(status.round_trip_ms)}</td>
          </tr>
        )}
        {status.latency_ms !== null && (
          <tr>
            <th scope="row" colSpan={2}>
              Frame to setpoint
            </th>
            <td>{milliseconds(status.latency_ms)}</td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

function Stages({ snapshot: { sight, timings } }: { snapshot: Snapshot }): JSX.Element {
  const seeing = sight && {
    Detect: sight.timings.detect_ms,
    Cluster: sight.timings.filter_ms + sight.timings.cluster_ms,
    "Track, map": sight.timings.track_ms + sight.timings.map_ms,
  };
  const stages: Record<string, number> = sight?.grid
    ? { Resample: timings.corridor_ms, Network: timings.search_ms, Choose: timings.check_ms }
    : {
        ...seeing,
        Search: timings.search_ms,
        Corridor: timings.corridor_ms,
        Optimise: timings.optimise_ms + timings.check_ms,
      };
  return (
    <table aria-label="The time that each stage took">
      <thead>
        <tr>
          <th>Stage</th>
          <th>Took</th>
        </tr>
      </thead>
      <tbody>
        {Object.entries(stages).map(([name, time]) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            <td>{milliseconds(time)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
