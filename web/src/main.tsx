import { render } from "preact";
import init from "../pkg/jink_wasm.js";
import moduleUrl from "../pkg/jink_wasm_bg.wasm?url";
import { WorkerClient } from "./flight/workerClient";
import { fetchModule } from "./flight/module";
import { messageOf } from "./flight/types";
import { keepOffline } from "./offline";
import { Drafts } from "./scenario/drafts";
import { Playground } from "./state/playground";
import { Session } from "./state/session";
import { Studio } from "./state/studio";
import { App } from "./ui/App";
import "./ui/theme.css";
import "./ui/layout.css";
import "./ui/stage.css";
import "./ui/timeline.css";
import "./ui/camera.css";
import "./ui/panels/panels.css";
import "./ui/panels/inspector.css";
import "./ui/panels/compare.css";
import "./ui/panels/inside.css";
import "./ui/panels/learn.css";
import "./ui/panels/map.css";
import "./ui/dashboard/dashboard.css";
import "./ui/modes.css";

async function start(root: HTMLElement): Promise<void> {
  const [module, drafts] = [fetchModule(moduleUrl, "the simulator"), new Drafts()];
  const worker = new WorkerClient(module);
  const [, draft] = await Promise.all([init({ module_or_path: module }), drafts.load()]);

  const session = new Session(new Studio(new Playground(worker, drafts)));
  await session.start(draft);
  root.replaceChildren();
  render(<App session={session} />, root);
  if (!session.studio.isEmbedded) void keepOffline(new URL(".", location.href));
}

const root = document.getElementById("app");
if (root) {
  start(root).catch((error: unknown) => {
    render(<p class="splash">Jink could not start: {messageOf(error)}</p>, root);
  });
}
