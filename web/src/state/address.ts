/** What the page's address asks for. It is all in the fragment, so it works on any static host. */

import { messageOf } from "../flight/types";
import { LESSONS } from "../lessons/lessons";
import { EXAMPLES } from "../scenario/examples";
import { decode, encode } from "../scenario/link";
import type { Studio } from "./studio";

export const inAddress = (name: string): string | null =>
  new URLSearchParams(location.hash.slice(1)).get(name);

/** Opens what the address names. Returns whether it named anything that could be opened. */
export async function followAddress(studio: Studio): Promise<boolean> {
  const { playground, comparison, player } = studio;
  const [code, time] = [inAddress("scenario"), parseFloat(inAddress("t") ?? "")];
  const lesson = LESSONS.find(({ id }) => id === inAddress("lesson"));
  const example = EXAMPLES.find(
    ({ fileName }) => fileName === `${inAddress("example") ?? ""}.toml`,
  );
  studio.isEmbedded = inAddress("embed") !== null;
  playground.drafts.isOff = studio.isEmbedded;
  if (lesson) {
    studio.enter("learn");
    studio.course.begin(lesson);
    return true;
  }
  try {
    const shared =
      code === null ? example && { source: example, variations: [] } : await decode(code);
    const unknown = inAddress("lesson") ?? inAddress("example");
    if (!shared && unknown !== null) throw new Error(`there is no lesson or example "${unknown}"`);
    if (shared && inAddress("map") !== null) {
      studio.open(shared.source);
      studio.dodgeMap.adopt(shared.source);
      studio.enter("map");
      return true;
    }
    if (!shared || !studio.open(shared.source, { playFrom: time > 0 ? time : 0 })) return false;
    for (const variation of comparison.variations) comparison.remove(variation);
    for (const variation of shared.variations) comparison.add(variation);
    studio.enter(shared.variations.length > 0 ? "compare" : "fly");
    player.isPlaying = !(time > 0);
    return true;
  } catch (error) {
    playground.error = `This link cannot be opened: ${messageOf(error)}.`;
    return false;
  }
}

/** A link to what is on show. If the flight is paused, it opens at that moment. */
export async function linkTo(studio: Studio): Promise<string> {
  const { playground, comparison, mode, player } = studio;
  const here = `${location.origin}${location.pathname}#`;
  if (mode === "map")
    return `${here}map&scenario=${await encode({ source: studio.dodgeMap.rig, variations: [] })}`;
  const code = await encode({
    source: playground.source,
    variations: mode === "compare" ? comparison.variations : [],
  });
  const time = player.isPlaying || player.time === 0 ? "" : `t=${player.time.toFixed(2)}&`;
  return `${here}${time}scenario=${code}`;
}
