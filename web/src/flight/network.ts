/** Fetches the detector's module when a flight first needs it. It is as large as all the rest of the page. */

import init, { Network } from "../../pkg/jink_wasm_network.js";
import moduleUrl from "../../pkg/jink_wasm_network_bg.wasm?url";
import { fetchModule } from "./module";
import type { Source } from "./types";
import { messageOf } from "./types";

let isReady = false;
let last: { network: Network; minScore: number; isOwn: boolean } | null = null;

/** `model` is the path of a user's file. Without one it is Jink's own detector. */
export async function networkFor(
  { files }: Source,
  model: string | undefined,
  minScore: number,
): Promise<Network> {
  if (!isReady) await init({ module_or_path: await fetchModule(moduleUrl, "the detector") });
  isReady = true;
  const isOwn = model === undefined;
  if (last?.isOwn && isOwn && last.minScore === minScore) return last.network;
  try {
    const bytes = isOwn ? undefined : files.get(model.replace(/.*[/\\]/, ""));
    last = { network: new Network(bytes, minScore), minScore, isOwn };
    return last.network;
  } catch (cause) {
    throw new Error(`${model ?? "the detector"}: ${messageOf(cause)}`, { cause });
  }
}
