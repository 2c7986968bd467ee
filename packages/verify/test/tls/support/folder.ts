import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';

/** A folder that lasts for the test file. `save` gives the path of what it has written. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'x-verify-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  function save(name: string, content: string | Uint8Array): string {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  return { folder, save };
}
