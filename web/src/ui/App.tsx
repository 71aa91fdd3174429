import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Session } from "../state/session";
import type { LayerName } from "../views/layers";
import { LAYERS } from "../views/layers";
import { Dashboard } from "./dashboard/Dashboard";
import { Download, FlightControls, FlightPicker } from "./dashboard/FlightControls";
import type { Layout } from "./Header";
import { Header } from "./Header";
import { useDrop, usePlayback, useShortcuts, useTheme } from "./hooks";
import { PlaygroundControls, Save } from "./PlaygroundControls";
import { Simulated } from "./Simulated";
import { isWide } from "./Stage";

export function App({ session }: { session: Session }): JSX.Element {
  const { playground, watched } = session;
  const [layout, setLayout] = useState<Layout>(() => (isWide() ? "both" : "3d"));
  const [layers, setLayers] = useState<ReadonlySet<LayerName>>(
    new Set(LAYERS.map(({ name }) => name)),
  );
  const [palette, switchTheme] = useTheme();
  usePlayback(session);
  useShortcuts(session);
  const isDropping = useDrop(session);

  const notices = (
    <>
      {playground.error !== null && (
        <div class="error card" role="alert">
          <p>{playground.error}</p>
          <button onClick={() => (playground.error = null)}>Close</button>
        </div>
      )}
      {isDropping && (
        <p class="drop">
          Drop a recorded throw, a scenario, a point cloud, a YOLO model or a flight
        </p>
      )}
    </>
  );
  const look = { layout, layers, onLayers: setLayers, palette, notices };
  return (
    <>
      <Header
        layout={layout}
        onLayout={setLayout}
        onTheme={switchTheme}
        onFiles={(files) => void session.openFiles(files)}
        choices={
          watched ? (
            <FlightControls session={session} watched={watched} />
          ) : (
            <PlaygroundControls playground={playground} />
          )
        }
        picker={<FlightPicker session={session} />}
        keep={watched ? <Download watched={watched} /> : <Save playground={playground} />}
      />
      {watched ? (
        <Dashboard key={watched} watched={watched} look={look} />
      ) : (
        <Simulated playground={playground} look={look} />
      )}
    </>
  );
}
