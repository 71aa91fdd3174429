export async function fetchBytes(url: string, what: string): Promise<Uint8Array<ArrayBuffer>> {
  const response = await fetch(url).catch(() => null);
  if (!response) throw new Error(`${what} could not be fetched: the server does not answer`);
  if (!response.ok)
    throw new Error(`${what} could not be fetched: ${url} answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

/** Not `compileStreaming`, which refuses a server that does not know the type of .wasm files. */
export async function fetchModule(url: string, what: string): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await fetchBytes(url, what));
}
