/** The WebAssembly package. `public/jink.d.ts` is its interface, and the rest of `public` goes in it as it is. */

import init from "../../pkg/jink_wasm.js";
import moduleUrl from "../../pkg/jink_wasm_bg.wasm?url";
import { begin } from "../flight/begin";
import { fetchModule } from "../flight/module";
import type { Report, World } from "../flight/types";
import type * as Api from "./public/jink";

let module: WebAssembly.Module | undefined;

export const fly: typeof Api.fly = async (text, files = {}) => {
  module ??= await fetchModule(moduleUrl, "Jink's module");
  await init({ module_or_path: module });
  const flight = await begin({ fileName: "", text, files: new Map(Object.entries(files)) });
  try {
    const paths = pathsIn(new TextDecoder().decode(flight.trace()));
    const report = JSON.parse(flight.report()) as Report;
    return {
      outcome: report.outcome,
      summary: report.summary,
      failure: report.failure?.sentence ?? null,
      minDistance: report.min_distance,
      flightTime: report.flight_time,
      effort: report.effort,
      digest: report.digest,
      warnings: [...(flight.world() as World).warnings, ...report.warnings],
      paths,
    };
  } finally {
    flight.free();
  }
};

function pathsIn(trace: string): Api.Flight["paths"] {
  const paths: Api.Flight["paths"] = { vehicle: [] };
  for (const row of trace.trim().split("\n").slice(1)) {
    const [time, body = "", x, y, z] = row.split(",");
    (paths[body] ??= []).push([Number(time), Number(x), Number(y), Number(z)]);
  }
  return paths;
}
