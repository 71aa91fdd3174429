import type { JSX } from "preact";
import { freshId } from "../scenario/drafts";
import type { Session } from "../state/session";
import { BagCard } from "./BagCard";
import { Dashboard } from "./dashboard/Dashboard";
import { Header } from "./Header";
import { useDrop, usePlayback, useSteady, useTheme } from "./hooks";
import { useShortcuts } from "./shortcuts";
import { Simulated } from "./Simulated";
import type { Look } from "./Stage";

export function App({ session }: { session: Session }): JSX.Element {
  const { studio, playground, watched } = session;
  const [palette, switchTheme] = useTheme();
  usePlayback(session);
  useShortcuts(session);
  const isDropping = useDrop(session);

  const header = useSteady(() => <Header session={session} onTheme={switchTheme} />);

  const [{ viewpoint, layers, isEmbedded, isPresenting, mode }, { unreadable }] = [
    studio,
    playground,
  ];
  const notices = (
    <>
      {playground.error !== null && (
        <div class="error card" role="alert">
          <p>{playground.error}</p>
          {unreadable?.error === playground.error && !watched && !isEmbedded && (
            <button onClick={() => studio.open(unreadable.source, { id: freshId(), isOwn: true })}>
              Fix it here
            </button>
          )}
          <button onClick={() => (playground.error = null)}>Close</button>
        </div>
      )}
      {session.bag && <BagCard bag={session.bag} />}
      {isDropping && (
        <p class="drop">
          {mode === "map"
            ? "Drop a PX4 log (.ulg) to try the vehicle that flew it"
            : "Drop a recorded throw, a scenario, a lesson, a point cloud, a mesh, a YOLO model, a flight or a ROS bag"}
        </p>
      )}
    </>
  );
  const look: Look = {
    viewpoint,
    layers,
    onLayers: (chosen) => (studio.layers = chosen),
    palette,
    notices,
  };
  return (
    <div
      class={`shell in-${mode}${isEmbedded ? " embedded" : ""}${isPresenting ? " presenting" : ""}`}
    >
      {!isEmbedded && !isPresenting && header}
      {watched ? (
        <Dashboard key={watched} watched={watched} look={look} />
      ) : (
        <Simulated studio={studio} look={look} />
      )}
    </div>
  );
}
