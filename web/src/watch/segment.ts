/** A part of a real flight in full. It turns messages into the frames that the playground's views draw. */

import { FlightRecord, lastAt } from "../flight/record";
import type { Body, Drawing, World } from "../flight/types";
import { add } from "../flight/vectors";
import { toSegments } from "../views/lines";
import type { Of, PageMessage } from "./types";

const NO_PILOT: World = {
  name: "",
  description: "",
  method: "",
  task: "",
  gaze: "",
  ball: "",
  sensing: "",
  camera: null,
  duration: 0,
  solids: [],
  points: new Float64Array(),
  mesh: { vertices: new Float64Array(), corners: new Uint32Array() },
  warnings: [],
};
/** A part of the map that has not been sent again for this long is dropped, in seconds. */
const MAP_LIFE = 5;

export class Segment {
  readonly record = new FlightRecord(NO_PILOT);
  private readonly statuses: Of<"status">[] = [];
  private readonly thumbnails: Of<"thumbnail">[] = [];
  private radius = 0.2;
  /** An autopilot's origin may be above the ground, so its vehicle is drawn this much higher, in metres. */
  private lift = 0;
  /** What the next frame gets, and whether that has changed since the last. */
  private workings = { time: -Infinity, drawings: [] as Drawing[] };
  private readonly parts = new Map<number, Of<"map">>();
  private isMapNew = false;

  /** Anything may come late: what is older than the last of its kind is passed over. */
  take(received: PageMessage): void {
    switch (received.kind) {
      case "setup": {
        const { method, task, fence, camera, other_views } = received;
        this.record.world = { ...NO_PILOT, method, task, fence, camera, other_views };
        this.radius = received.radius;
        return;
      }
      case "status":
        append(this.statuses, received);
        return;
      case "thumbnail":
        append(this.thumbnails, received);
        return;
      case "workings": {
        if (received.time < this.workings.time) return;
        const others =
          received.time === this.workings.time ? this.workings.drawings.slice(-64) : [];
        const drawings = received.drawings.map(({ layer, lines }) => ({
          layer,
          segments: toSegments(lines),
        }));
        this.workings = { time: received.time, drawings: [...others, ...drawings] };
        return;
      }
      case "map":
        if (received.time < (this.parts.get(received.part)?.time ?? -Infinity)) return;
        this.parts.set(received.part, received);
        this.isMapNew = true;
        return;
      case "snapshot":
        if (received.time > (this.record.frames.at(-1)?.time ?? -Infinity)) this.addFrame(received);
    }
  }

  /** Keeps about this many frames, and what goes with them. */
  trim(count: number): void {
    if (
      Math.max(this.record.frames.length, this.statuses.length, 8 * this.thumbnails.length) <
      1.1 * count
    )
      return;
    this.record.keepLast(count);
    this.statuses.splice(0, this.statuses.length - count);
    this.thumbnails.splice(0, this.thumbnails.length - count / 8);
  }

  /** When the first thing in it is from. */
  get start(): number {
    return (this.record.frames[0] ?? this.statuses[0])?.time ?? Infinity;
  }

  statusAt(time: number): Of<"status"> | undefined {
    return this.statuses[Math.max(lastAt(this.statuses, time), 0)];
  }

  thumbnailAt(time: number): Of<"thumbnail"> | undefined {
    return this.thumbnails[lastAt(this.thumbnails, time)];
  }

  private addFrame({ time, snapshot, balls }: Of<"snapshot">): void {
    if (!this.record.world.task) this.lift = Math.max(this.lift, 0.1 - snapshot.position[2]);
    const position = add(snapshot.position, [0, 0, this.lift]);
    const vehicle: Body = {
      name: "vehicle",
      kind: "vehicle",
      position,
      radius: this.radius,
      height: 2 * this.radius,
    };
    // A real flight has no truth, so each thing is drawn where the pilot believed it to be.
    const others = snapshot.tracks
      .filter(({ prediction }) => prediction.length > 0)
      .map(({ id, position, radius, height }): Body => ({
        name: `track${id}`,
        kind: balls.includes(id) ? "ball" : "walker",
        position,
        radius,
        height,
      }));
    const map = this.isMapNew ? this.wholeMap(time) : null;
    this.record.add([
      {
        time,
        bodies: [vehicle, ...others],
        snapshot,
        workings: this.workings.drawings,
        shot: null,
        map,
      },
    ]);
    this.isMapNew = false;
  }

  private wholeMap(time: number): Float64Array {
    const fresh = [...this.parts.values()].filter((part) => part.time > time - MAP_LIFE);
    const whole = fresh.flatMap(({ centimetres }) =>
      centimetres.slice(0, centimetres.length - (centimetres.length % 3)),
    );
    return Float64Array.from(whole, (part) => part / 100);
  }
}

function append<Item extends { time: number }>(items: Item[], item: Item): void {
  if (item.time >= (items.at(-1)?.time ?? -Infinity)) items.push(item);
}
