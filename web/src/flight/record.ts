import type {
  Action,
  Body,
  Drawing,
  Frame,
  Quat,
  Report,
  Shot,
  Snapshot,
  Vec3,
  World,
} from "./types";
import { add, clamp, mix, rotate, scale, subtract } from "./vectors";

/** All that is needed to draw one instant. */
export interface Moment {
  time: number;
  world: World;
  bodies: Frame["bodies"];
  attitude: Quat;
  snapshot: Snapshot;
  workings: Drawing[];
  shot: Shot | null;
  map: Float64Array | null;
  /** Where each body has just been. */
  trails: { kind: Body["kind"]; points: Vec3[] }[];
  /** Where to look: a little ahead on the vehicle's smoothed path, so that a dodge shows. */
  focus: Vec3;
  /** The way that it has been going, or else facing, in radians from east. */
  course: number;
}

/** A stretch of time in which the pilot did one thing. */
export interface ActionSpan {
  action: Action;
  from: number;
  to: number;
}

/** In metres. */
const LOOK_AHEAD = 2.8;
/** Nothing is known of what happened in a longer gap between two frames, in seconds. */
export const LONGEST_GAP = 1.5;
const TRAIL_SECONDS = { vehicle: 4, ball: 0.35, walker: 0, pillar: 0 };

/** The frames of one flight, as far as they have arrived. The views know flights only through this. */
export class FlightRecord {
  readonly frames: Frame[] = [];
  readonly actionSpans: ActionSpan[] = [];
  /** When each ball appeared, by its name. */
  readonly throws = new Map<string, number>();
  /** The kinds of drawing that its pilot has made. */
  readonly drawn = new Set<Drawing["layer"]>();
  /** When its pilot made plans. */
  readonly plans: number[] = [];
  /** Whether its pilot has had a stopping trajectory. */
  hasStop = false;
  report: Report | null = null;

  constructor(public world: World) {}

  get end(): number {
    return this.frames.at(-1)?.time ?? 0;
  }

  add(frames: Frame[]): void {
    for (const frame of frames) {
      const last = this.frames.at(-1);
      if (last && frame.time <= last.time) continue;
      this.frames.push({
        ...frame,
        workings: frame.workings ?? last?.workings ?? [],
        map: frame.map ?? last?.map ?? null,
      });

      for (const { layer, segments } of frame.workings ?? [])
        if (segments.length > 0) this.drawn.add(layer);
      this.hasStop ||= Boolean(frame.snapshot.stop?.length);
      if (typeof frame.gauges?.planned_at === "number") this.plans.push(frame.gauges.planned_at);
      const { action } = frame.snapshot.decision;
      const spell = this.actionSpans.at(-1);
      if (spell?.action === action) spell.to = frame.time;
      else this.actionSpans.push({ action, from: spell?.to ?? 0, to: frame.time });
      for (const { kind, name } of frame.bodies) {
        if (kind === "ball" && !this.throws.has(name)) this.throws.set(name, frame.time);
      }
    }
  }

  /** Keeps only the latest frames, for a flight that has no end. */
  keepLast(count: number): void {
    this.frames.splice(0, this.frames.length - count);
    this.actionSpans.splice(0, this.actionSpans.length - 1);
    this.throws.clear();
  }

  /** The last frame at or before `time`, or the first. */
  indexAt(time: number): number {
    return Math.max(lastAt(this.frames, time), 0);
  }

  /** Everywhere that the body with this name has been. */
  pathOf(name: string): Vec3[] {
    return this.frames.flatMap(({ bodies }) =>
      bodies.filter((body) => body.name === name).map(({ position }) => position),
    );
  }

  /** Past its end, it is the last moment. */
  at(wanted: number): Moment | null {
    const time = Math.min(wanted, this.end);
    const index = this.indexAt(time);
    const frame = this.frames[index];
    if (!frame) return null;
    const next = this.frames[index + 1] ?? frame;
    const gap = next.time - frame.time;
    const share = gap > 0 && gap < LONGEST_GAP ? clamp((time - frame.time) / gap, 0, 1) : 0;
    const bodies = frame.bodies.map((body) => {
      const later = find(next, body) ?? body.position;
      return { ...body, position: mix(body.position, later, share) };
    }) as Frame["bodies"];

    const followed =
      this.world.task === "follow" ? bodies.find(({ kind }) => kind === "walker") : undefined;

    return {
      time,
      world: this.world,
      bodies,
      attitude: between(frame.snapshot.world_from_body, next.snapshot.world_from_body, share),
      snapshot: frame.snapshot,
      workings: frame.workings ?? [],
      shot: frame.shot,
      map: frame.map,
      trails: bodies.map((body) => {
        const recent = this.frames.slice(this.indexAt(time - TRAIL_SECONDS[body.kind]), index + 1);
        const points = recent
          .map((past) => find(past, body))
          .filter((point) => point !== undefined);
        return { kind: body.kind, points: [...points, body.position] };
      }),
      focus: this.focusAt(time, followed?.position ?? frame.snapshot.goal),
      course: this.courseAt(time, bodies[0].position, frame.snapshot.world_from_body),
    };
  }

  private courseAt(time: number, position: Vec3, attitude: Quat): number {
    const earlier = this.frames[this.indexAt(time - 2)]?.bodies[0].position ?? position;
    const [east, north] = add(subtract(position, earlier), scale(rotate(attitude, [1, 0, 0]), 3));
    return Math.atan2(north, east);
  }

  /** Only the past counts, so that a new throw does not jolt the camera. */
  private focusAt(time: number, goal: Vec3): Vec3 {
    const [SPAN, BRISK] = [1.2, 2.5];
    let [sum, pace, total]: [Vec3, Vec3, number] = [[0, 0, 0], [0, 0, 0], 0];
    for (const frame of this.frames.slice(this.indexAt(time - SPAN), this.indexAt(time) + 1)) {
      const weight = Math.sin(Math.PI * clamp((time - frame.time) / SPAN, 0, 1)) ** 2 + 1e-9;
      sum = add(sum, scale(frame.bodies[0].position, weight));
      pace = add(pace, scale(frame.snapshot.velocity, weight));
      total += weight;
    }
    // Smoothing trails the vehicle, which at speed would leave its plan out of the picture.
    const speed = Math.hypot(pace[0], pace[1]) / total;
    const lead = speed > BRISK ? SPAN * 0.75 * (1 - BRISK / speed) : 0;
    const smoothed = scale(add(sum, scale([pace[0], pace[1], 0], lead)), 1 / total);
    // A catcher stays where it is, and its balls come from ahead.
    if (this.world.task === "catch") return add(smoothed, [LOOK_AHEAD / 2, 0, 0]);
    const [east, north] = subtract(goal, smoothed);
    const ahead = LOOK_AHEAD / Math.max(Math.hypot(east, north), 2 * LOOK_AHEAD);
    return add(smoothed, [east * ahead, north * ahead, 0]);
  }
}

/** The place of the last item at or before `time`, or -1. They must be in order. */
export function lastAt(items: readonly { time: number }[], time: number): number {
  let [low, high] = [-1, items.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((items[middle]?.time ?? Infinity) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** For the crowded frames that have been drawn. */
const places = new WeakMap<Frame, Map<string, Vec3>>();

function find(frame: Frame, { name }: Body): Vec3 | undefined {
  if (frame.bodies.length < 30) return frame.bodies.find((body) => body.name === name)?.position;
  const known =
    places.get(frame) ?? new Map(frame.bodies.map((body) => [body.name, body.position]));
  places.set(frame, known);
  return known.get(name);
}

function between(from: Quat, to: Quat, share: number): Quat {
  // A quaternion and its negative are the same turn.
  const sign = from.reduce((sum, part, at) => sum + part * (to[at] ?? 0), 0) < 0 ? -1 : 1;
  const parts = from.map((part, at) => part + (sign * (to[at] ?? part) - part) * share);
  return parts.map((part) => part / Math.hypot(...parts)) as Quat;
}
