import type { Studio } from "../state/studio";

/** Turns the presentation mode on or off, with the whole screen where the browser allows that. */
export function present(studio: Studio, isOn: boolean): void {
  studio.isPresenting = isOn;
  if (isOn && studio.mode === "edit") studio.enter("fly");
  document.onfullscreenchange = () => (studio.isPresenting &&= document.fullscreenElement !== null);
  if (!document.fullscreenEnabled || isOn === (document.fullscreenElement !== null)) return;
  (isOn ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(
    () => undefined,
  );
}
