import { realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'rolldown';
import { bundleCommonJS, bundleModules } from './bundle.js';
import { writeDeclarations } from './declarations.js';
import { readPlan } from './manifest.js';

interface Options {
  readonly command?: string;
  readonly plugins?: readonly Plugin[];
}

/** Derives dist/ from src/, as the folder's package.json describes it. */
export async function buildPackage(folder: string, { command, plugins = [] }: Options = {}): Promise<void> {
  const job = { folder: realpathSync(folder), plan: readPlan(folder, command), plugins };
  rmSync(join(folder, 'dist'), { recursive: true, force: true });
  await bundleCommonJS(job);
  await bundleModules(job);
  writeDeclarations(folder, job.plan);
}
