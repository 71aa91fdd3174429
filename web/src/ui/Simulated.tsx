import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Playground, Throw } from "../state/playground";
import { throwFromAhead } from "../views/aiming";
import { CameraStrip } from "./CameraStrip";
import { useEditingKeys } from "./hooks";
import type { Tool } from "./Pane";
import type { Look } from "./Stage";
import { Stage } from "./Stage";
import { Status } from "./Status";
import { Tools } from "./Tools";
import { Transport } from "./Transport";

/** The playground's flight, and the means to throw things at it. */
export function Simulated({
  playground,
  look,
}: {
  playground: Playground;
  look: Look;
}): JSX.Element {
  const { player, record, source } = playground;
  const camera = record?.world.camera;
  const report = record?.report;
  const [tool, setTool] = useState<Tool>("throw");
  const [aim, setAim] = useState<Throw | null>(null);

  // While these stay the same, as they do in a pause, the panes draw nothing.
  const time = Math.min(player.time, record?.end ?? 0);
  const moment = useMemo(
    () => record?.at(time) ?? null,
    [record, time, record?.frames.length === 0],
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
  useEditingKeys(() => playground.undo(), throwOne);

  const warnings = [...(record?.world.warnings ?? []), ...(report?.warnings ?? [])];
  return (
    <>
      <Stage {...{ look, record, moment }} throwing={{ tool, aim, onAim, onRelease }}>
        {moment && <Status moment={moment} warnings={warnings} />}
        <Tools playground={playground} tool={tool} aim={aim} onTool={setTool} onThrow={throwOne} />
      </Stage>
      {source && camera && moment && (
        <CameraStrip
          {...{ source, camera, moment }}
          palette={look.palette}
          onPilot={(entries) => playground.setPilot(entries)}
        />
      )}
      <Transport
        show={playground}
        length={(report ? record.end : record?.world.duration) ?? 1}
        spells={record?.spells ?? []}
        throws={[...(record?.throws.values() ?? [])]}
      >
        <p
          class="verdict"
          role="status"
          data-outcome={report?.outcome}
          data-digest={report?.digest}
        >
          <b>{report ? report.outcome.replace("_", " ") : "Flying…"}</b> {report?.summary}
        </p>
      </Transport>
    </>
  );
}
