import type { UserConfig } from "vite";
import { defineConfig } from "vite";
import { manual } from "./site/manual/plugin.ts";
import { offline } from "./site/offline/plugin.ts";

const PAGE: UserConfig = {
  // Relative links let the built page be served from any path.
  base: "./",
  build: { target: "es2022", license: { fileName: "assets/licences.md" } },
  plugins: [manual(import.meta.dirname), offline(import.meta.dirname)],
  server: { fs: { allow: [".", "../examples", "../inference/models"] } },
  worker: { format: "es" },
};

/** Vite's own library mode would put the modules and the networks inside the script. */
const LIBRARY: UserConfig = {
  base: "./",
  publicDir: "src/library/public",
  build: {
    target: "es2022",
    outDir: "library",
    modulePreload: false,
    rolldownOptions: {
      input: "src/library/jink.ts",
      preserveEntrySignatures: "strict",
      output: { entryFileNames: "jink.js" },
    },
  },
};

export default defineConfig(({ mode }) => (mode === "library" ? LIBRARY : PAGE));
