import { mkdir, open, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

let writes = 0;

/** Has `write` fill a temporary file, then renames it. A crash leaves the old file or the new one, never a part. */
export async function replaceFile(path: string, write: (temporary: string) => unknown): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}-${writes++}.tmp`;
  try {
    await write(temporary);
    const file = await open(temporary, "r+");
    await file.sync().finally(() => file.close());
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

export function writeWhole(path: string, content: string | Uint8Array | Iterable<string>): Promise<void> {
  return replaceFile(path, (temporary) => writeFile(temporary, content));
}
