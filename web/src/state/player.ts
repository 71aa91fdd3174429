import type { FlightRecord } from "../flight/record";
import { clamp } from "../flight/vectors";

/** A finished flight stays on show for this long before it plays again, in seconds. */
const REST = 3;

/** The playhead. */
export class Player {
  time = 0;
  speed = 1;
  isPlaying = true;
  /** Stops time without pausing, while the user aims. */
  isHeld = false;
  private rested = 0;

  /** Moves on by `elapsed` seconds of the wall clock, but never past what has been flown. */
  advance(elapsed: number, record: FlightRecord): void {
    if (!this.isPlaying || this.isHeld) return;
    if (this.time < record.end) this.seek(this.time + elapsed * this.speed, record);
    else if (record.report && (this.rested += elapsed) > REST) this.seek(0, record);
  }

  seek(time: number, record: FlightRecord): void {
    this.time = clamp(time, 0, record.end);
    this.rested = 0;
  }
}
