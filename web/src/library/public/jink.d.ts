/** Jink's simulator and pilot, for a page of your own. Later versions may add fields and outcomes. */

/** Seconds, and then metres east, north and up. */
export type Sample = [t: number, x: number, y: number, z: number];

export interface Flight {
  outcome: "success" | "near_miss" | "collision" | "timeout" | "missed" | "lost";
  /** A sentence with its numbers. */
  summary: string;
  /** Why it failed, if it did. */
  failure: string | null;
  /** From the vehicle's centre to a ball's centre or a walker's axis, in metres. */
  minDistance: number | null;
  /** In seconds. */
  flightTime: number;
  /** The integral of the size of the acceleration, in metres a second. */
  effort: number;
  /** A hash of the vehicle's path. With no network, `jink run` gives the same. */
  digest: string;
  /** About the scenario, and from the pilot. */
  warnings: string[];
  /** Each body's path at 200 Hz: `vehicle`, `ball0`, `walker0` and so on. */
  paths: { vehicle: Sample[] } & Partial<Record<string, Sample[]>>;
}

/**
 * Flies a scenario to its end. That holds up the thread, so call it from a worker for a long flight or a camera.
 *
 * @param scenario Its TOML. A fault in it rejects with the line, the column and the cause.
 * @param files The clouds, recordings and model that it names, by their file names.
 */
export function fly(scenario: string, files?: Record<string, Uint8Array>): Promise<Flight>;
