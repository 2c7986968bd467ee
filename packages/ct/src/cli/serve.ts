import type { FrontEnd } from '../log/front-end.js';
import { openLogs } from '../log/open-logs.js';
import { listen } from '../server/listen.js';
import type { Serve } from './arguments.js';
import { loadSettings } from './load-settings.js';

async function describe(log: FrontEnd, url: string): Promise<Record<string, string | number>> {
  return {
    prefix: log.prefix,
    url,
    id: log.id.toString('base64'),
    publicKey: log.publicKey.export({ type: 'spki', format: 'der' }).toString('base64'),
    roots: (await log.getRoots()).certificates.length,
    treeSize: (await log.getSTH()).tree_size,
  };
}

function toText(log: Record<string, string | number>): string {
  return `Listening at ${log.url}/ct/v1/
  Log ID      ${log.id}
  Public key  ${log.publicKey}
  Roots       ${log.roots}
  Entries     ${log.treeSize}`;
}

/** A second signal of the same kind finds no listener, and ends the process at once. */
function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
}

/** Serves until it is told to stop. */
export async function serve(command: Serve): Promise<void> {
  const settings = await Promise.all(command.logs.map(loadSettings));
  const remarks = settings.flatMap((each) => each.remarks);
  for (const { message } of remarks) console.error(`x-ct: ${message}`);
  const { logs, close } = await openLogs(command, settings);
  try {
    const server = await listen(logs, command);
    try {
      const stopped = stopSignal();
      const served = await Promise.all(logs.map((log) => describe(log, server.urlOf(log))));
      console.log(command.json ? JSON.stringify({ logs: served, remarks }) : served.map(toText).join('\n'));
      await stopped;
    } finally {
      await server.close();
    }
  } finally {
    await close();
  }
}
