import type { Flight } from "../../pkg/jink_wasm.js";
import { LoadedScenario } from "../../pkg/jink_wasm.js";
import { instinctFor, networkFor } from "./network";
import type { Source } from "./types";

/** A flight at time zero, with any network that it needs. The caller frees it. */
export async function begin(source: Source): Promise<Flight> {
  const script = new LoadedScenario(source.text, source.files as Map<string, Uint8Array>);
  const [minScore, policy, model] = [script.minScore(), script.policy(), script.model()];
  return script.fly(
    minScore === undefined ? undefined : await networkFor(source, model, minScore),
    policy === undefined ? undefined : await instinctFor(source, model, policy),
  );
}
