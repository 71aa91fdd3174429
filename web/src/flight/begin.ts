import type { Flight, SavedFlights } from "../../pkg/jink_wasm.js";
import { LoadedScenario } from "../../pkg/jink_wasm.js";
import { instinctFor, networkFor } from "./network";
import type { Source } from "./types";

/**
 * A flight with any network that it needs. It is at time zero, or at one of `saves` that is no later than `until`. The
 * caller frees it.
 */
export async function begin(
  source: Source,
  from?: { saves: SavedFlights; until: number },
): Promise<Flight> {
  const script = new LoadedScenario(source.text, source.files as Map<string, Uint8Array>);
  if (from) script.resumeFrom(from.saves, from.until);
  const [minScore, policy, model] = [script.minScore(), script.policy(), script.model()];
  return script.fly(
    minScore === undefined ? undefined : await networkFor(source, model, minScore),
    policy === undefined ? undefined : await instinctFor(source, model, policy),
  );
}
