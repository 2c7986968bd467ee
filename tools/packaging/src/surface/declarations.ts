import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { repositoryRoot } from '@x/test-pki';

/** A long union gets a line for each member, so that a diff shows which one came or went. */
function tidy(declaration: string): string {
  return declaration.trim().replace(/^.{120,}$/gm, (line) => line.replaceAll(" | '", "\n    | '"));
}

/** What a declaration file exports, with every type that those exports name, and without comments. */
export function declarationsOf(packageFolder: string, types: string): string[] {
  const reportFolder = mkdtempSync(join(tmpdir(), 'surface-'));
  const entry = join(packageFolder, types);
  const compilerOptions = { module: 'nodenext', target: 'es2023', types: ['node'], skipLibCheck: true, strict: true };
  try {
    const config = ExtractorConfig.prepare({
      configObjectFullPath: undefined,
      packageJsonFullPath: join(packageFolder, 'package.json'),
      configObject: {
        projectFolder: repositoryRoot,
        mainEntryPointFilePath: entry,
        newlineKind: 'lf',
        compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
        apiReport: {
          enabled: true,
          reportFileName: 'report',
          reportFolder,
          reportTempFolder: reportFolder,
          includeForgottenExports: true,
        },
      },
    });
    Extractor.invoke(config, {
      localBuild: true,
      messageCallback: (message) => Object.assign(message, { handled: true }),
    });
    const [, code = ''] = readFileSync(join(reportFolder, 'report.api.md'), 'utf8').split(/```(?:ts)?/);
    return code
      .replace(/^ *\/[/*].*\n/gm, '')
      .split('\n\n')
      .map(tidy)
      .filter(Boolean);
  } finally {
    rmSync(reportFolder, { recursive: true });
  }
}
