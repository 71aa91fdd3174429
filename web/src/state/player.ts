import { clamp } from "../flight/vectors";

/** A finished flight stays on show for this long before it plays again, in seconds. */
const REST = 3;

/** A flight as far as it is known. With a report it is over, and plays in a loop. */
interface Extent {
  end: number;
  report?: object | null;
}

/** Something that is on show: a simulated flight or a real one. */
export interface Show {
  readonly player: Player;
  /** Moves on by `elapsed` seconds of the wall clock. */
  advance(elapsed: number): void;
  seek(time: number): void;
}

/** The playhead. */
export class Player {
  time = 0;
  speed = 1;
  isPlaying = true;
  /** Stops time without pausing, while the user aims. */
  isHeld = false;
  private rested = 0;

  /** Moves on by `elapsed` seconds of the wall clock, but never past what has been flown. */
  advance(elapsed: number, record: Extent): void {
    if (!this.isPlaying || this.isHeld) return;
    if (this.time < record.end) this.seek(this.time + elapsed * this.speed, record);
    else if (record.report && (this.rested += elapsed) > REST) this.seek(0, record);
  }

  seek(time: number, record: Extent): void {
    this.time = clamp(time, 0, record.end);
    this.rested = 0;
  }
}
