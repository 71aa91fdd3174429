import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Playground, Throw } from "../state/playground";
import { throwFromAhead } from "../views/aiming";
import type { LayerName } from "../views/layers";
import { LAYERS, layersOf } from "../views/layers";
import { SpaceView } from "../views/space";
import { strokesOf } from "../views/strokes";
import { TopView } from "../views/top";
import { CameraStrip } from "./CameraStrip";
import type { Layout } from "./Header";
import { Header } from "./Header";
import { useDrop, usePlayback, useShortcuts, useTheme } from "./hooks";
import { Legend } from "./Legend";
import type { Tool } from "./Pane";
import { Pane } from "./Pane";
import { Status } from "./Status";
import { Tools } from "./Tools";
import { Transport } from "./Transport";

const createSpace = (canvas: HTMLCanvasElement) => new SpaceView(canvas);
const createTop = (canvas: HTMLCanvasElement) => new TopView(canvas);
const isWide = () => matchMedia("(min-width: 900px)").matches;

export function App({ playground }: { playground: Playground }): JSX.Element {
  const { player, record, source, error } = playground;
  const camera = record?.world.camera ?? null;
  const [layout, setLayout] = useState<Layout>(() => (isWide() ? "both" : "3d"));
  const [layers, setLayers] = useState<ReadonlySet<LayerName>>(
    new Set(LAYERS.map(({ name }) => name)),
  );
  const [tool, setTool] = useState<Tool>("throw");
  const [aim, setAim] = useState<Throw | null>(null);
  const [palette, switchTheme] = useTheme();

  // While these stay the same, as they do in a pause, the panes draw nothing.
  const time = Math.min(player.time, record?.end ?? 0);
  const moment = useMemo(
    () => record?.at(time) ?? null,
    [record, time, record?.frames.length === 0],
  );
  const strokes = useMemo(
    () => (moment ? strokesOf(moment, layers, aim) : []),
    [moment, layers, aim],
  );

  const throwOne = () => moment && playground.throwBall(throwFromAhead(moment));
  const onAim = (next: Throw | null) => {
    player.isHeld = true;
    setAim(next);
  };
  const onRelease = (thrown: Throw | null) => {
    player.isHeld = false;
    setAim(null);
    if (thrown) playground.throwBall(thrown);
  };
  usePlayback(playground);
  useShortcuts(playground, throwOne);
  const isDropping = useDrop(playground);

  const pane = { moment, strokes, palette, tool, onAim, onRelease };
  const warnings = [...(record?.world.warnings ?? []), ...(record?.report?.warnings ?? [])];
  return (
    <>
      <Header playground={playground} layout={layout} onLayout={setLayout} onTheme={switchTheme} />
      <main>
        {layout !== "2d" && (
          <Pane key="3d" name="space" label="3D view" create={createSpace} {...pane} />
        )}
        {layout !== "3d" && (
          <Pane key="2d" name="top" label="2D view" create={createTop} {...pane} />
        )}
        {moment && <Status moment={moment} warnings={warnings} />}
        <Legend
          layers={layers}
          onChange={setLayers}
          startsOpen={isWide()}
          present={record ? layersOf(record) : new Set()}
        />
        <Tools playground={playground} tool={tool} aim={aim} onTool={setTool} onThrow={throwOne} />
        {error !== null && (
          <div class="error card" role="alert">
            <p>{error}</p>
            <button onClick={() => (playground.error = null)}>Close</button>
          </div>
        )}
        {isDropping && (
          <p class="drop">Drop a recorded throw, a scenario, a point cloud or a YOLO model</p>
        )}
      </main>
      {source && camera && moment && (
        <CameraStrip
          {...{ source, camera, moment, palette }}
          onPilot={(entries) => playground.setPilot(entries)}
        />
      )}
      <Transport player={player} record={record} />
    </>
  );
}
