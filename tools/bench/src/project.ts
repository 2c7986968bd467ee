import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';

/** A temporary folder that has these files and one of our packages installed. The caller removes it. */
export function createProject(name: string, files: Readonly<Record<string, string | Uint8Array>>): string {
  const folder = mkdtempSync(join(tmpdir(), `bench-${name}-`));
  mkdirSync(join(folder, 'node_modules/@x'), { recursive: true });
  symlinkSync(join(repositoryRoot, 'packages', name), join(folder, 'node_modules/@x', name));
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  return folder;
}

/** A task that runs a program to its end. Its environment is empty, since NODE_EXTRA_CA_CERTS would slow every start. */
export function starting(cwd: string, file: string): () => void {
  return () => void execFileSync(process.execPath, [file], { cwd, env: {} });
}
