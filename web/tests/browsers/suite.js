/** Runs one list of tests in each browser that is named in the environment, side by side. */

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { serve } from "../rig.js";
import { BROWSERS, start } from "./drivers.js";
import { Tab } from "./tab.js";

/** If JINK_SCREENSHOTS names a folder, it gets a picture of the page at the end of each test. */
async function photograph(tab, name) {
  const folder = process.env.JINK_SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  const file = join(folder, `${name.replace(/\W+/g, "-")}.png`);
  writeFileSync(file, await tab.driver.screenshot(), "base64");
}

/** `tests` has a function for each title. It is given the `tab`, the server's `address`, and a scratch `folder`. */
export function inEachBrowser(tests) {
  describe("other browsers", { concurrency: true }, () => {
    for (const browser of BROWSERS) {
      const skip = !process.env[browser.variable] && `${browser.variable} is not set`;
      describe(browser.name, { skip, concurrency: false }, () => {
        let folder, server, tab;
        before(async () => {
          folder = mkdtempSync(join(tmpdir(), "jink-"));
          server = await serve(folder);
          tab = new Tab(await start(browser, folder));
        });
        after(async () => {
          await Promise.all([tab?.driver.quit(), server?.kill()]);
          rmSync(folder, { recursive: true, maxRetries: 10 });
        });
        for (const [title, run] of Object.entries(tests))
          test(title, async (t) => {
            t.after(() => photograph(tab, `${browser.name} ${title}`));
            await run({ tab, folder, address: server.address, t });
            await tab.expectNoErrors();
          });
      });
    }
  });
}
