/** The shapes of what the wasm module gives. Units are SI; x is east, y north and z up. */

import type { ColourName } from "../views/palette";

export type Vec3 = [number, number, number];
/** x, y, z, w. */
export type Quat = [number, number, number, number];

/** A scenario: its TOML, and the clouds and recordings that it names. */
export interface Source {
  fileName: string;
  text: string;
  files: ReadonlyMap<string, Uint8Array>;
}

export type Solid =
  | { shape: "cylinder"; position: Vec3; radius: number; height: number }
  | { shape: "box"; position: Vec3; size: Vec3; heading: number };

export interface World {
  name: string;
  description: string;
  method: string;
  /** Empty for a vehicle that Jink does not fly. */
  task: string;
  gaze: string;
  /** The kind of ball that the pilot is looking for. */
  ball: string;
  sensing: string;
  camera: CameraInfo | null;
  duration: number;
  /** Zero or missing if there is none. */
  ceiling?: number;
  solids: Solid[];
  /** x, y and z of each point of the clouds. */
  points: Float64Array;
  warnings: string[];
  /** Only a real flight has one. */
  fence?: Fence | null;
}

export interface Fence {
  x: [number, number];
  y: [number, number];
  height: number;
}

export interface CameraInfo {
  width: number;
  height: number;
  detector: string;
  /** The tip and the base of the field of view, in the body's frame. */
  lens: Vec3;
  corners: Vec3[];
}

/** One exposure, which a `Viewfinder` turns into `Images`. The rest of it is the simulator's own. */
export interface Shot {
  time: number;
}

export interface Images {
  width: number;
  height: number;
  /** Red, green and blue. */
  colour: Uint8Array;
  depth: Uint16Array;
  depth_scale: number;
}

/** What the pilot made of a frame. Boxes and windows are in pixels. */
export interface GridCell {
  corners: [number, number][];
  cost: number | null;
  objectness: number | null;
  is_flown: boolean;
}

export interface Sight {
  time: number;
  boxes: { class: string; score: number; x: number; y: number; width: number; height: number }[];
  clusters: { track: number; is_moving: boolean; window: [number, number, number, number] }[];
  moving: { id: number; is_ball: boolean; pixel: [number, number] | null }[];
  /** The cells of a network that flies. */
  grid?: GridCell[];
  was_turning: boolean;
  timings: Record<"detect_ms" | "filter_ms" | "cluster_ms" | "track_ms" | "map_ms", number>;
}

export interface Body {
  name: string;
  kind: "vehicle" | "ball" | "walker" | "pillar";
  position: Vec3;
  radius: number;
  height: number;
  /** A vehicle that is shown beside the flight's own has these, and its balls have the colour. */
  attitude?: Quat;
  paint?: ColourName;
}

export interface Track {
  id: number;
  position: Vec3;
  radius: number;
  height: number;
  prediction: { after: number; position: Vec3; radius: number }[];
}

export type Action =
  | "waiting"
  | "cruising"
  | "dodging"
  | "last_good_plan"
  | "evading"
  | "braking"
  | "watching"
  | "catching"
  | "declining"
  | "searching";

export interface Snapshot {
  position: Vec3;
  velocity: Vec3;
  world_from_body: Quat;
  /** How far the head has turned the camera to the left, in radians. */
  head: number;
  goal: Vec3;
  tracks: Track[];
  sight: Sight | null;
  plan: Vec3[];
  decision: { action: Action };
  explanation: string;
  timings: { search_ms: number; corridor_ms: number; optimise_ms: number; check_ms: number };
}

export interface Drawing {
  layer:
    | "search"
    | "seed"
    | "corridor"
    | "escapes"
    | "forces"
    | "pyramids"
    | "candidates"
    | "waypoints"
    | "primitives"
    | "blocked"
    | "field"
    | "freshness"
    | "ball_path"
    | "reachable"
    | "cheap"
    | "fair"
    | "risky"
    | "costly";
  /** Six numbers for each segment. */
  segments: Float64Array;
}

export interface Frame {
  time: number;
  /** The vehicle comes first. */
  bodies: [Body, ...Body[]];
  snapshot: Snapshot;
  /** Null when they are the same as in the frame before. */
  workings: Drawing[] | null;
  shot: Shot | null;
  /** The points that a pilot with a camera has mapped. Null when the frame before's will do. */
  map: Float64Array | null;
  /** Only a simulated flight has them. */
  gauges?: Gauges;
}

/** The extremes since the frame before. */
interface Gauges {
  /** From the vehicle's body to the nearest obstacle, ball or walker, if there is one. */
  clearance: number | null;
  acceleration: number;
  /** When the last plan in that time was made, and the milliseconds that the dearest took. */
  planned_at: number | null;
  planning: number;
}

export interface Report {
  outcome: "success" | "near_miss" | "collision" | "timeout" | "missed" | "lost";
  summary: string;
  warnings: string[];
  digest: string;
  min_distance: number | null;
  min_clearance: number | null;
  flight_time: number;
  effort: number;
  timings: { replan_median_ms: number };
  failure: { cause: string; sentence: string } | null;
  /** By the name of each ball and walker. */
  passes: [string, { first_seen: number | null; closest_at: number; distance: number }][];
}

/** How a plan was made, by a method that searches and optimises. */
export interface Anatomy {
  expansions: Vec3[][];
  iterations: { round: number; path: Vec3[]; duration: number; costs: [string, number][] }[];
}

/** Frames as they cross between threads; see `wasm/src/flight/batch.rs`. */
export interface Batch {
  json: string;
  numbers: Float64Array;
}

export interface Method {
  name: string;
  summary: string;
  tasks: string[];
}

/** A vehicle that was fitted to a log. */
export interface Fit {
  /** The keys of `[vehicle]`. */
  vehicle: Record<string, number>;
  /** How good it is, and what was wrong with the log, in sentences. */
  summary: string[];
  /** As TOML, with its intervals. */
  table: string;
  /** As SVG. */
  plot: string;
}

/** What a worker can be asked for, each with its answers. Any of them can end in an error. */
export interface Jobs {
  /** Frames up to `after` are flown but not sent. The world comes first, and the report last. */
  fly: [{ after: number }, { world: World } | { batch: Batch } | { report: Report }];
  /** The planning cycle at a time. */
  dissect: [{ at: number }, { batch: Batch; anatomy: Anatomy }];
  trace: [object, { csv: Uint8Array }];
  judge: [object, { isSuccess: boolean }];
  identify: [{ log: Uint8Array }, { fit: Fit }];
}

export type Job = {
  [Kind in keyof Jobs]: { kind: Kind; source: Source } & Jobs[Kind][0];
}[keyof Jobs];
export type News<Kind extends keyof Jobs = keyof Jobs> = Jobs[Kind][1] | { error: string };
export type Order = { module: WebAssembly.Module } | { id: number; job: Job };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Of the latest plan, in milliseconds. */
export function planningTime({ timings }: Snapshot): number {
  return timings.search_ms + timings.corridor_ms + timings.optimise_ms + timings.check_ms;
}
