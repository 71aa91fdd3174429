/** The files that were dropped. A folder, such as a ROS 2 bag, gives those directly inside it. */
export async function filesOf({ files, items }: DataTransfer): Promise<File[]> {
  // The browser empties both lists as soon as the event is over.
  const dropped = [...files];
  const entries = [...items]
    .filter(({ kind }) => kind === "file")
    .map((item) => item.webkitGetAsEntry());
  const found = dropped.map(async (file, place) => {
    const entry = entries[place];
    return entry?.isDirectory ? filesIn(entry as FileSystemDirectoryEntry) : [file];
  });
  return (await Promise.all(found)).flat();
}

async function filesIn(folder: FileSystemDirectoryEntry): Promise<File[]> {
  const reader = folder.createReader();
  const files: File[] = [];
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve) =>
      reader.readEntries(resolve, () => resolve([])),
    );
    if (entries.length === 0) return files;
    for (const entry of entries.filter(({ isFile, name }) => isFile && !name.startsWith(".")))
      await new Promise((resume) =>
        (entry as FileSystemFileEntry).file((file) => resume(files.push(file)), resume),
      );
  }
}
