import { defineConfig } from "vite";

export default defineConfig({
  // Relative links let the built page be served from any path.
  base: "./",
  build: { target: "es2022" },
  server: { fs: { allow: [".", "../examples", "../inference/models"] } },
  worker: { format: "es" },
});
