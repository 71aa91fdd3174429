import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { download } from "../../export/download";
import { valueAt } from "../../scenario/outline";
import { METHOD, SENSING } from "../../scenario/settings";
import { stir } from "../../state/activity";
import type { Studio } from "../../state/studio";
import { Choice } from "../Choice";
import { Control, Row } from "./Fields";
import { OwnVehicle } from "./OwnVehicle";
import { Settings } from "./Settings";

const TRIALS = [1, 3, 10, 30].map((value) => ({ value, text: String(value) }));

/** "Will my drone dodge?" */
export function MapPage({
  studio,
  children,
}: {
  studio: Studio;
  children: ComponentChildren;
}): JSX.Element {
  const { dodgeMap: map, playground } = studio;
  const { outline, svg, done, total, isRunning } = map;
  // It flies only while it is on show.
  useEffect(() => {
    map.run();
    stir();
    return () => map.cancel();
  }, [map.rig, map.trials]);
  const hasCamera = valueAt(outline, SENSING) === "camera";
  // A browser drops a click if its element is replaced while the button is down, so the picture waits.
  const [held, hold] = useState<string>();
  const release = () => hold(undefined);
  const shown = held ?? (map.showsFit ? map.log?.fit?.plot : undefined) ?? svg;
  // The picture is Jink's own, and holds no text of the user's.
  const picture = useMemo(
    () => ({ __html: shown.replaceAll("<g data-cell", '<g role="button" tabindex="0" data-cell') }),
    [shown],
  );
  const open = ({ target }: Event) => {
    release();
    const cell =
      target instanceof Element ? target.closest("[data-cell]")?.getAttribute("data-cell") : null;
    if (cell) studio.open(map.telling(Number(cell)));
  };
  const tables = outline.tables.filter(
    ({ is_used, name }) => is_used && name !== "" && name !== "task",
  );
  return (
    <div class="workspace">
      <main class="chart">
        <div
          onPointerDown={() => hold(shown)}
          onPointerLeave={release}
          onClick={open}
          onKeyDown={(event) => ["Enter", " "].includes(event.key) && open(event)}
          dangerouslySetInnerHTML={picture}
        />
        {children}
      </main>
      <aside class="panel" aria-label="What is tried">
        <div class="actions running">
          <button
            class={isRunning ? undefined : "primary"}
            disabled={done >= total}
            onClick={() => (isRunning ? map.cancel() : map.run())}
          >
            {done >= total ? "Done" : isRunning ? "Pause" : "Go on"}
          </button>
          <progress aria-label="Trials flown" max={total} value={done} />
          <span>{`${done} of ${total}`}</span>
        </div>
        <div class="scroll">
          <section class="selection" aria-label="The vehicle and the camera">
            <p class={map.error ? "warning" : "muted"} role="status">
              {map.error ??
                "Each trial is a whole simulated flight, on this computer. Click a cell to open its trial: one that failed, if any did."}
            </p>
            <Control of={map} address={{ table: "vehicle", key: "preset" }} label="Vehicle" />
            <Control of={map} address={SENSING} label="Senses by" />
            {!hasCamera && (
              <p class="muted">
                The pilot is told where the ball is. Choose the camera to make it find the ball in
                images, which takes longer.
              </p>
            )}
            <Control of={map} address={{ table: "pilot", key: "detector" }} />
            {hasCamera && (
              <Control of={map} address={{ table: "camera", key: "preset" }} label="Camera" />
            )}
            <Control
              of={map}
              address={
                hasCamera ? { table: "camera", key: "latency" } : { table: "sensor", key: "delay" }
              }
              label="Latency"
            />
            <Control of={map} address={METHOD} label="Flown by" />
            <Row label="Balls a cell">
              <Choice
                label="Balls a cell"
                value={map.trials}
                options={TRIALS}
                onChange={(trials) => (map.trials = trials)}
              />
            </Row>
            <div class="actions">
              <button
                title="Takes its vehicle, sensing and pilot"
                onClick={() => map.adopt(playground.source)}
              >
                Use the scenario's
              </button>
              <button disabled={done === 0} onClick={() => download("dodge-map.svg", svg)}>
                Save as SVG
              </button>
            </div>
          </section>
          <OwnVehicle studio={studio} />
          {tables.map((table) => (
            <Settings key={table.name} of={map} table={table} />
          ))}
        </div>
      </aside>
    </div>
  );
}
