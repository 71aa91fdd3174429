/** Jink's own lessons. A browser test goes through each, so what they say of their flights stays true. */

import type { Source } from "../flight/types";
import { readLesson } from "./read";
import starter from "./starter.toml?raw";
import type { Lesson } from "./types";

export { readLesson };

/** In the order in which they are taught. Links store these ids. */
const IDS = [
  "dodging",
  "pyramids",
  "looking",
  "catching",
  "following",
  "latency",
  "mpc",
  "unknown-space",
  "sensors",
  "autopilot",
];

const texts = import.meta.glob<string>("./files/*.toml", {
  query: "?raw",
  import: "default",
  eager: true,
});

export const LESSONS: Lesson[] = IDS.map((id) => {
  const text = texts[`./files/${id}.toml`] ?? "";
  return { ...readLesson({ fileName: `${id}.toml`, text, files: new Map() }), id };
});

/** The file of a short lesson on a scenario, for a teacher to write over. */
export function starterFor({ fileName, text, files }: Source): Source {
  const written = text.includes("'''") ? JSON.stringify(text) : `'''\n${text.trimEnd()}\n'''`;
  return {
    fileName: fileName.replace(/(\.toml)?$/i, "-lesson.toml"),
    text: starter.replace("'format = 1'", () => written),
    files,
  };
}
