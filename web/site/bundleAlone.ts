import type { Rolldown } from "vite";
import { build } from "vite";
import type { Content } from "./manual/assets.ts";

/**
 * Bundles `entry` as one plain script, and returns it and what it needs by their places in the site.
 * As a second entry of the playground's build, it would split the playground's first load into more files.
 */
export async function bundleAlone(
  web: string,
  entry: string,
  licences?: string,
): Promise<Map<string, Content>> {
  const { output } = (await build({
    root: web,
    configFile: false,
    logLevel: "warn",
    base: "./",
    build: {
      target: "es2022",
      write: false,
      cssCodeSplit: false,
      modulePreload: false,
      license: licences ? { fileName: licences } : false,
      rolldownOptions: { input: `${web}/${entry}`, output: { format: "iife" } },
    },
  })) as Rolldown.RolldownOutput;
  return new Map(output.map((file) => [file.fileName, "code" in file ? file.code : file.source]));
}
