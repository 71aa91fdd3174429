/** The shapes of what the server lists, and of what `wasm/src/told.rs` makes of a real flight. */

import type { Action, CameraInfo, Drawing, Fence, Snapshot, Vec3 } from "../flight/types";

export interface Listed {
  id: string;
  name: string;
  /** In milliseconds since 1970; zero if that is not known. */
  started: number;
  bytes: number;
  is_live: boolean;
}

export interface Pulse {
  rate: number;
  age: number | null;
}

export interface Status {
  /** The supervisor's, if it is Jink that flies. */
  phase: string | null;
  reason: string | null;
  mode: string | null;
  is_armed: boolean;
  is_failsafe: boolean;
  battery: number | null;
  heartbeats: Pulse;
  odometry: Pulse;
  frames: Pulse;
  setpoints: Pulse;
  latency_ms: number | null;
  round_trip_ms: number | null;
}

export type Told = { time: number } & (
  | {
      kind: "setup";
      method: string;
      task: string;
      radius: number;
      fence: Fence | null;
      camera: CameraInfo | null;
    }
  | { kind: "status"; status: Status; standing: string | null }
  | { kind: "log"; message: string; is_warning: boolean }
  | { kind: "snapshot"; snapshot: Snapshot; balls: number[]; warnings: string[] }
  | { kind: "brief"; action: Action; explanation: string; warnings: string[] }
  | { kind: "workings"; drawings: { layer: Drawing["layer"]; lines: Vec3[][] }[] }
  | { kind: "map"; part: number; centimetres: number[] }
  | { kind: "thumbnail"; jpeg: string }
);

export type Of<Kind extends Told["kind"]> = Extract<Told, { kind: Kind }>;
