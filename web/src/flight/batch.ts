/** Reads the frames that `wasm/src/flight/batch.rs` packs. */

import type { PackedFrame } from "../../pkg/rust";
import type { Batch, Frame, Snapshot, Track, Vec3 } from "./types";
import { pointIn, pointsIn } from "./vectors";

type Span = PackedFrame["plan"];

/** The vehicle is always the first body. */
type Packed = PackedFrame & Pick<Frame, "bodies">;

export function unpack({ json, numbers }: Batch): Frame[] {
  const part = (span: Span) => numbers.subarray(...span);
  return (JSON.parse(json) as Packed[]).map(({ plan, stop, tracks, workings, map, ...frame }) => ({
    ...frame,
    snapshot: lazily(frame.snapshot, part(plan), part(stop), part(tracks)),
    workings: workings?.map(([layer, span]) => ({ layer, segments: part(span) })) ?? null,
    map: map && part(map),
  }));
}

/** Few frames are ever looked at, and making every one's points would take longer than flying. */
function lazily(
  rest: Snapshot,
  plan: Float64Array,
  stop: Float64Array,
  tracks: Float64Array,
): Snapshot {
  return {
    ...rest,
    get plan(): Vec3[] {
      return pointsIn(plan);
    },
    get stop(): Vec3[] {
      return pointsIn(stop);
    },
    get tracks(): Track[] {
      return tracksIn(tracks);
    },
  };
}

function tracksIn(numbers: Float64Array): Track[] {
  const tracks: Track[] = [];
  for (let at = 0; at < numbers.length;) {
    const [id = 0, , , , radius = 0, height = 0, length = 0] = numbers.subarray(at, at + 7);
    const prediction = Array.from({ length }, (_, place) => {
      const start = at + 7 + 5 * place;
      return {
        after: numbers[start] ?? 0,
        position: pointIn(numbers, start + 1),
        radius: numbers[start + 4] ?? 0,
      };
    });
    tracks.push({ id, position: pointIn(numbers, at + 1), radius, height, prediction });
    at += 7 + 5 * length;
  }
  return tracks;
}
