import type { JSX } from "preact";
import type { Moment } from "../flight/record";
import { planningTime } from "../flight/types";
import { anglesOf, distance } from "../flight/vectors";

interface Props {
  moment: Moment;
  warnings: string[];
  /** Stands in for the pilot's own words, when it is not the pilot that flies. */
  instead?: string;
  /** Whether the vehicle is only drawn somewhere, for want of a position. */
  isUnplaced?: boolean;
}

/** What the pilot is doing at the playhead, and why. */
export function Status({ moment, warnings, instead, isUnplaced }: Props): JSX.Element {
  const { snapshot, bodies, world } = moment;
  const [vehicle, ...others] = bodies;
  const balls = others.filter(({ kind }) => kind === "ball");
  const nearest = Math.min(...balls.map(({ position }) => distance(position, vehicle.position)));
  const planning = planningTime(snapshot);
  const motion = {
    Speed: isUnplaced ? "–" : `${Math.hypot(...snapshot.velocity).toFixed(1)} m/s`,
    Height: isUnplaced ? "–" : `${(world.task ? vehicle : snapshot).position[2].toFixed(1)} m`,
  };
  const { tilt, heading } = anglesOf(moment.attitude);
  const attitude = { Tilt: `${tilt.toFixed(0)}°`, Heading: `${heading.toFixed(0)}°` };
  const piloting = {
    "Nearest ball": balls.length > 0 ? `${nearest.toFixed(2)} m` : "–",
    "Last plan":
      planning >= 0.05 ? `${planning.toFixed(1)} ms` : snapshot.plan.length > 0 ? "< 0.1 ms" : "–",
  };

  return (
    <section class="status card" aria-label="The pilot">
      {world.description && <p class="description">{world.description}</p>}
      <dl>
        {Object.entries({ ...motion, ...(world.task ? piloting : attitude) }).map(
          ([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
        )}
      </dl>
      <p class="explanation">
        <i class={`spell ${instead ? "" : snapshot.decision.action}`} />{" "}
        {instead ?? snapshot.explanation}
      </p>
      {warnings.slice(0, 4).map((warning) => (
        <p key={warning} class="warning">
          Warning: {warning}.
        </p>
      ))}
    </section>
  );
}
