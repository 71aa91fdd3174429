/** The values that a slider stops at. */

import type { Setting } from "../../scenario/outline";

const COUNT = 240;

/** Round values from `low` to `high`, closer together near `low` if `power` is above 1. */
export function stopsOf(low: number, high: number, whole: boolean, power = 1): number[] {
  const at = (share: number) => low + (high - low) * share ** power;
  const stops = Array.from({ length: COUNT - 1 }, (_, place) => {
    const [value, next] = [at((place + 1) / COUNT), at((place + 2) / COUNT)];
    const decade = 10 ** Math.floor(Math.log10(next - value));
    const step = Math.max(
      whole ? 1 : 0.001,
      decade * ([1, 2, 5].find((factor) => factor * decade >= next - value - 1e-12) ?? 10),
    );
    return Number((Math.round(value / step) * step).toPrecision(10));
  });
  return [...new Set([low, ...stops.filter((stop) => stop > low && stop < high), high])].sort(
    (a, b) => a - b,
  );
}

/** A setting's range is often far wider than its use, so the default is brought out from the very end. */
export function stopsFor({ min, max, default: usual, whole }: Setting): number[] {
  const share = (usual - min) / (max - min);
  return stopsOf(
    min,
    max,
    whole,
    min < 0 ? 1 : share > 0 ? Math.max(Math.log(share) / Math.log(0.25), 1) : 3,
  );
}
