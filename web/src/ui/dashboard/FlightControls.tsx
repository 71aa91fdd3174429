import type { JSX } from "preact";
import type { Session } from "../../state/session";
import type { FlightListing } from "../../watch/types";
import { RealFlight, recordUrl } from "../../watch/realFlight";

/** The server lists them all; this many fit a menu. */
const MOST_LISTED = 200;
const FILE = "\0file";
const dates = new Intl.DateTimeFormat(undefined, {
  dateStyle: "short",
  timeStyle: "medium",
  hourCycle: "h23",
});

function titleOf({ id, name, started, is_live }: FlightListing): string {
  return is_live ? `● ${name}, live` : `${name}, ${started > 0 ? dates.format(started) : id}`;
}

/** Lists the server's flights, and the one that was dropped on the page. */
export function FlightPicker({ session }: { session: Session }): JSX.Element | null {
  const { flights, file, watched } = session;
  if (flights.length === 0 && !file) return null;
  const live = flights.filter(({ is_live }) => is_live).length;
  const choose = (value: string) => {
    const flight = flights.find(({ id }) => id === value);
    if (flight) session.watch(RealFlight.ofServer(flight));
    else if (file && value === FILE) void session.openFiles([file]);
  };
  return (
    <select
      class={watched ? "flights" : "flights brief"}
      aria-label="Flight"
      value={watched ? (watched.id ?? FILE) : ""}
      onChange={({ currentTarget }) => choose(currentTarget.value)}
    >
      {!watched && <option value="">{live > 0 ? `● ${live} live` : "Flights"}</option>}
      {file && <option value={FILE}>{file.name}</option>}
      {flights.slice(0, MOST_LISTED).map((flight) => (
        <option key={flight.id} value={flight.id}>
          {titleOf(flight)}
        </option>
      ))}
    </select>
  );
}

export function FlightControls({
  session,
  watched,
}: {
  session: Session;
  watched: RealFlight;
}): JSX.Element {
  const { setup } = watched.overview;
  return (
    <>
      <button onClick={() => session.watch(null)}>← Playground</button>
      <p class="title">
        <b>{watched.name}</b>{" "}
        {setup && <span class="caption">{`${setup.task}, flown by ${watched.pilot}`}</span>}
      </p>
      {setup && (
        <button
          class="primary"
          title="Opens in the playground the balls, walkers and obstacles that it saw. Of a long flight, the minute round the playhead."
          onClick={() => void session.reconstruct()}
        >
          Make a scenario<span> from this flight</span>
        </button>
      )}
    </>
  );
}

export function Download({ watched: { id } }: { watched: RealFlight }): JSX.Element | null {
  if (id === null) return null;
  const start = () =>
    Object.assign(document.createElement("a"), { href: recordUrl(id), download: "" }).click();
  return (
    <button title="The server's record of this flight, as MCAP" onClick={start}>
      Download
    </button>
  );
}
