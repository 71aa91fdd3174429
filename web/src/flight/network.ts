/** Fetches the networks' module when a flight first needs it. It is as large as all the rest of the page. */

import navigationUrl from "../../../inference/models/navigation.onnx?url";
import trackingUrl from "../../../inference/models/tracking.onnx?url";
import init, { Instinct, Network } from "../../pkg/jink_wasm_network.js";
import moduleUrl from "../../pkg/jink_wasm_network_bg.wasm?url";
import { fetchBytes, fetchModule } from "./module";
import type { Source } from "./types";
import { messageOf } from "./types";

let isReady = false;
/** The last of Jink's own that was loaded. */
let last: { network: Network; minScore: number } | null = null;
const instincts = new Map<string, Instinct>();

/** `model` is the path of a user's file. `make` gets its bytes, or nothing if there is none. */
async function loaded<T>(
  { files }: Source,
  model: string | undefined,
  make: (bytes: Uint8Array | undefined) => T | Promise<T>,
): Promise<T> {
  if (!isReady) await init({ module_or_path: await fetchModule(moduleUrl, "the detector") });
  isReady = true;
  try {
    return await make(model === undefined ? undefined : files.get(model.replace(/.*[/\\]/, "")));
  } catch (cause) {
    throw model === undefined ? cause : new Error(`${model}: ${messageOf(cause)}`, { cause });
  }
}

export function networkFor(
  source: Source,
  model: string | undefined,
  minScore: number,
): Promise<Network> {
  return loaded(source, model, (bytes) => {
    if (bytes) return new Network(bytes, minScore);
    if (last?.minScore !== minScore) last = { network: new Network(undefined, minScore), minScore };
    return last.network;
  });
}

/** `kind` is `navigation` or `tracking`. */
export function instinctFor(
  source: Source,
  model: string | undefined,
  kind: string,
): Promise<Instinct> {
  const tracks = kind === "tracking";
  return loaded(source, model, async (bytes) => {
    if (bytes) return new Instinct(bytes, tracks);
    const url = tracks ? trackingUrl : navigationUrl;
    const own =
      instincts.get(url) ?? new Instinct(await fetchBytes(url, `the ${kind} network`), tracks);
    instincts.set(url, own);
    return own;
  });
}
