/**
 * What the wasm module gives. `pkg/rust.d.ts` is generated from the Rust types, and these add what the
 * page puts beside them. Units are SI; x is east, y north and z up.
 */

import type * as Rust from "../../pkg/rust";
import type { ColourName } from "../views/palette";

export type {
  Action,
  CameraInfo,
  Candidate,
  FlightReport as Report,
  Geofence as Fence,
  GridCell,
  Images,
  Mesh,
  MethodInfo as Method,
  PlanTrace,
  Selection,
  Shot,
  Sight,
  Solid,
  VehicleFit as Fit,
} from "../../pkg/rust";

export type Vec3 = [number, number, number];
/** x, y, z, w. */
export type Quat = [number, number, number, number];

/** A scenario: its TOML, and the clouds, meshes and recordings that it names. */
export interface Source {
  fileName: string;
  text: string;
  files: ReadonlyMap<string, Uint8Array>;
}

export interface Frame {
  time: number;
  /** The vehicle comes first. */
  bodies: [Body, ...Body[]];
  snapshot: Snapshot;
  /** Null when they are the same as in the frame before. */
  workings: Drawing[] | null;
  shot: Rust.Shot | null;
  /** The points that a pilot with a camera has mapped. Null when the frame before's will do. */
  map: Float64Array | null;
  /** Only a simulated flight has them. */
  gauges?: Rust.Gauges;
  quantities?: Rust.Quantities;
}

/** Frames as they cross between threads; see `wasm/src/flight/batch.rs`. */
/** A real flight has a fence and no ceiling, and a vehicle that Jink does not fly has no method. */
export interface World extends Omit<Rust.World, "ceiling" | "gaze" | "other_views"> {
  other_views?: Vec3[][];
  gaze: string;
  ceiling?: number;
  fence?: Rust.Geofence | null;
}

export interface Body extends Rust.Body {
  /** For a vehicle other than the one whose snapshot is shown. */
  attitude?: Quat;
  paint?: ColourName;
}

/** The parts of a track that a batch carries. */
export type Track = Pick<Rust.TrackView, "id" | "position" | "radius" | "height" | "prediction">;

export interface Snapshot extends Omit<Rust.Snapshot, "tracks"> {
  tracks: Track[];
}

export interface Drawing {
  layer: Rust.Layer;
  /** The two ends of each, as x, y and z. */
  segments: Float64Array;
}

export interface Batch {
  json: string;
  numbers: Float64Array;
}

/** What a worker can be asked for, each with its answers. Any of them can end in an error. */
export interface Jobs {
  /**
   * Frames up to `after` are not sent, and may not be flown again. The world comes first, and the report last. So many
   * more workers may render its cameras' frames.
   */
  fly: [
    { after: number; renderers: number },
    { world: World } | { batch: Batch } | { report: Rust.FlightReport },
  ];
  /** The planning cycle at a time. */
  inspect: [{ at: number }, { batch: Batch; planTrace: Rust.PlanTrace }];
  trace: [object, { csv: Uint8Array }];
  judge: [object, { isSuccess: boolean }];
  identify: [{ log: Uint8Array }, { fit: Rust.VehicleFit }];
}

export type Job = {
  [Kind in keyof Jobs]: { kind: Kind; source: Source } & Jobs[Kind][0];
}[keyof Jobs];
export type JobResult<Kind extends keyof Jobs = keyof Jobs> = Jobs[Kind][1] | { error: string };
export type RenderRequest = { flight: number } & (
  { stage: Source } | { shot: Rust.Shot; number: number }
);
export type WorkerRequest =
  { module: WebAssembly.Module } | { id: number; job: Job } | RenderRequest;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Of the latest plan, in milliseconds. */
export function planningTime({ timings }: Snapshot): number {
  return timings.search_ms + timings.corridor_ms + timings.optimise_ms + timings.check_ms;
}
