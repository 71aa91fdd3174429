/** Not `compileStreaming`, which refuses a server that does not know the type of .wasm files. */
export async function fetchModule(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url).catch(() => null);
  if (!response?.ok)
    throw new Error(`${url} could not be fetched${response ? `: ${response.status}` : ""}`);
  return WebAssembly.compile(await response.arrayBuffer());
}
