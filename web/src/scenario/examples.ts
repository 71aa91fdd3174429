/** The scenarios in the repository's `examples` folder, built into the page. */

import type { Source } from "../flight/types";

const contents = import.meta.glob<string>("../../../examples/*.{toml,csv}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const named = Object.entries(contents).map(([path, text]) => ({
  fileName: path.replace(/.*\//, ""),
  text,
}));
const files = new Map(
  named
    .filter(({ fileName }) => !fileName.endsWith(".toml"))
    .map(({ fileName, text }) => [fileName, new TextEncoder().encode(text)]),
);

interface Example extends Source {
  title: string;
}

const FIRST = "forest.toml";

export const EXAMPLES: Example[] = named
  .filter(({ fileName }) => fileName.endsWith(".toml"))
  .map(({ fileName, text }) => ({
    fileName,
    text,
    files,
    title: /^name = "(.*)"/m.exec(text)?.[1] ?? fileName,
  }))
  .sort((a, b) => Number(b.fileName === FIRST) - Number(a.fileName === FIRST));

export const BLANK: Source = {
  fileName: "untitled.toml",
  text: 'format = 1\nname = "Untitled"\n',
  files: new Map(),
};
