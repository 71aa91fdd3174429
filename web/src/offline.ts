/** Has the browser save the static site for use offline. site/offline/serviceWorker.ts does the work. */

/** The first flight has the network and the processors to itself for this long, in milliseconds. */
const DELAY = 3000;

/**
 * `root` is the site's folder. Resolves to true once there is a whole copy, and to false if none is
 * to be made.
 */
export async function keepOffline(root: URL): Promise<boolean> {
  try {
    if (document.querySelector("meta[name=jink-server]")) await forget(root);
    else if (isWelcome()) return await save(root);
  } catch {
    // Browsers refuse a worker over plain http and in some private windows. The site needs none.
  }
  return false;
}

/** The copy is over ten megabytes, which a visitor to a page that embeds Jink has not asked for. */
function isWelcome(): boolean {
  const { connection } = navigator as { connection?: { saveData?: boolean } };
  return import.meta.env.PROD && window.top === window && !connection?.saveData;
}

async function save(root: URL): Promise<boolean> {
  const { serviceWorker } = navigator;
  if (!serviceWorker.controller) await new Promise((resume) => setTimeout(resume, DELAY));
  await serviceWorker.register(new URL("service-worker.js", root));
  await serviceWorker.ready;
  return true;
}

/** `jink serve` needs no network, and other programs use its port, so it keeps no worker. */
async function forget(root: URL): Promise<void> {
  const copies = (await caches.keys()).filter((name) => name.startsWith(`jink ${root.href} `));
  if (copies.length === 0) return;
  await (await navigator.serviceWorker.getRegistration(root))?.unregister();
  await Promise.all(copies.map((name) => caches.delete(name)));
}
