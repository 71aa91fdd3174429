import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { download } from "../../export/download";
import { messageOf } from "../../flight/types";
import type { Studio } from "../../state/studio";

/** The part of the dodge map's panel that fits the vehicle to a log. */
export function OwnVehicle({ studio }: { studio: Studio }): JSX.Element {
  const { dodgeMap: map, playground } = studio;
  const { name, fit } = map.log ?? {};
  const chooser = useRef<HTMLInputElement>(null);
  const identify = (file: File) => {
    playground.error = null;
    map.identify(file).catch((error: unknown) => {
      playground.error = `${file.name}: ${messageOf(error)}`;
    });
  };
  let words = "Drop a PX4 log of a few sharp moves here, and the map is for your own drone.";
  if (name) words = fit ? `${name}: ${fit.summary.join(" ")}` : `Fitting a vehicle to ${name}…`;
  return (
    <section class="selection" aria-label="Your own drone">
      <p class="muted" aria-live="polite">
        {words}
      </p>
      <div class="actions">
        <button onClick={() => chooser.current?.click()}>Open a log</button>
        {fit && (
          <>
            <button onClick={() => (map.showsFit = !map.showsFit)}>
              {map.showsFit ? "Show the map" : "Show the fit"}
            </button>
            <button onClick={() => download("vehicle.toml", fit.table)}>Save the vehicle</button>
          </>
        )}
      </div>
      <input
        ref={chooser}
        type="file"
        accept=".ulg,.ulog"
        hidden
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          if (file) identify(file);
          currentTarget.value = "";
        }}
      />
    </section>
  );
}
