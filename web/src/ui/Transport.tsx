import type { JSX } from "preact";
import type { FlightRecord } from "../flight/record";
import type { Player } from "../state/player";
import { Choice } from "./Choice";
import { Icon } from "./Icon";

const SPEEDS = [0.1, 0.25, 1].map((value) => ({ value, text: `${value}×` }));

/** Play, pause, slow motion and the timeline, with the verdict on the whole flight. */
export function Transport({
  player,
  record,
}: {
  player: Player;
  record: FlightRecord | null;
}): JSX.Element {
  const report = record?.report;
  const length = (report ? record.end : record?.world.duration) ?? 1;
  const percent = (time: number) => `${(100 * time) / length}%`;
  const seek = (time: number) => record && player.seek(time, record);

  return (
    <footer>
      <button class="square" aria-label="Back to the start" onClick={() => seek(0)}>
        <Icon name="restart" />
      </button>
      <button
        class="square primary"
        aria-label={player.isPlaying ? "Pause" : "Play"}
        title="Space"
        onClick={() => (player.isPlaying = !player.isPlaying)}
      >
        <Icon name={player.isPlaying ? "pause" : "play"} />
      </button>
      <Choice
        label="Speed"
        value={player.speed}
        options={SPEEDS}
        onChange={(speed) => (player.speed = speed)}
      />
      <div class="timeline">
        <div class="track" aria-hidden="true">
          {record?.spells.map(({ action, from, to }) => (
            <i
              key={from}
              class={`spell ${action}`}
              style={{ left: percent(from), width: percent(to - from) }}
            />
          ))}
          {[...(record?.throws ?? [])].map(([name, time]) => (
            <i key={name} class="throw-mark" style={{ left: percent(time) }} />
          ))}
        </div>
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={`${player.time.toFixed(2)} seconds`}
          min={0}
          max={length}
          step={0.005}
          value={player.time}
          onInput={({ currentTarget }) => {
            player.isPlaying = false;
            seek(currentTarget.valueAsNumber);
          }}
        />
      </div>
      <span class="clock">{player.time.toFixed(2)} s</span>
      <p class="verdict" role="status" data-outcome={report?.outcome} data-digest={report?.digest}>
        <b>{report ? report.outcome.replace("_", " ") : "Flying…"}</b> {report?.summary}
      </p>
    </footer>
  );
}
