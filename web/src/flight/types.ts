/** The shapes of what the wasm module gives. Units are SI; x is east, y north and z up. */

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
  | { shape: "box"; position: Vec3; size: Vec3 };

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
  solids: Solid[];
  /** x, y and z of each point of the clouds. */
  points: Float32Array;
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
export interface Sight {
  time: number;
  boxes: { class: string; score: number; x: number; y: number; width: number; height: number }[];
  clusters: { track: number; is_moving: boolean; window: [number, number, number, number] }[];
  moving: { id: number; is_ball: boolean; pixel: [number, number] | null }[];
  was_turning: boolean;
  timings: Record<"detect_ms" | "filter_ms" | "cluster_ms" | "track_ms" | "map_ms", number>;
}

export interface Body {
  name: string;
  kind: "vehicle" | "ball" | "walker" | "pillar";
  position: Vec3;
  radius: number;
  height: number;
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
  | "declining";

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
    | "reachable";
  /** Six numbers for each segment. */
  segments: Float32Array;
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
  map: Float32Array | null;
}

export interface Report {
  outcome: "success" | "near_miss" | "collision" | "timeout" | "missed";
  summary: string;
  warnings: string[];
  digest: string;
}

export interface Method {
  name: string;
  summary: string;
  tasks: string[];
}

/** What the page tells the worker. Frames up to `after` are flown but not sent. */
export type Order = { module: WebAssembly.Module } | { id: number; source: Source; after: number };

/** What the worker answers: an error, or the world, then frames, then the report. */
export type News = { error: string } | { world: World } | { frames: Frame[] } | { report: Report };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
