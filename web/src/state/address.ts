/** What the page's address asks for. It is all in the fragment, so it works on any static host. */

import { messageOf } from "../flight/types";
import { fetchLibrary } from "../lessons/course";
import { EXAMPLES } from "../scenario/examples";
import { decode, encode } from "../scenario/link";
import type { Studio } from "./studio";

export const inAddress = (name: string): string | null =>
  new URLSearchParams(location.hash.slice(1)).get(name);

/** Opens what the address names. Returns whether it named anything that could be opened. */
export async function followAddress(studio: Studio): Promise<boolean> {
  const { playground, comparison, player } = studio;
  const [code, time] = [inAddress("scenario"), parseFloat(inAddress("t") ?? "")];
  const lesson = inAddress("lesson");
  const example = EXAMPLES.find(
    ({ fileName }) => fileName === `${inAddress("example") ?? ""}.toml`,
  );
  studio.isEmbedded = inAddress("embed") !== null;
  playground.drafts.isOff = studio.isEmbedded;
  try {
    if (lesson !== null && (await openLesson(studio, lesson))) return true;
    const shared =
      code === null ? example && { source: example, variations: [] } : await decode(code);
    const unknown = lesson ?? inAddress("example");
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

/** A link names one of Jink's own lessons by its id, and holds any other whole. Returns whether there is such a lesson. */
async function openLesson({ course }: Studio, name: string): Promise<boolean> {
  if (/^\d/.test(name)) {
    const { source } = await decode(name);
    await course.open(source).catch((cause: unknown) => {
      throw new Error(`${source.fileName}: ${messageOf(cause)}`, { cause });
    });
    return true;
  }
  const lesson = (await fetchLibrary()).LESSONS.find(({ id }) => id === name);
  if (lesson) course.begin(lesson);
  return lesson !== undefined;
}

/** A link to what is on show. If the flight is paused, it opens at that moment. A lesson opens at its start. */
export async function linkTo(studio: Studio): Promise<string> {
  const { playground, comparison, mode, player } = studio;
  const here = `${location.origin}${location.pathname}#`;
  const { lesson } = studio.course;
  if (lesson)
    return `${here}lesson=${lesson.id ?? (await encode({ source: lesson.file, variations: [] }))}`;
  if (mode === "map")
    return `${here}map&scenario=${await encode({ source: studio.dodgeMap.rig, variations: [] })}`;
  const code = await encode({
    source: playground.source,
    variations: mode === "compare" ? comparison.variations : [],
  });
  const time = player.isPlaying || player.time === 0 ? "" : `t=${player.time.toFixed(2)}&`;
  return `${here}${time}scenario=${code}`;
}
