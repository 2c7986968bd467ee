import { createLog } from '../../../../packages/ct/src/index.js';
import { ROUTES } from '../../../../packages/ct/src/server/routes.js';

/** Each route of a running log, and what it answers to a request that has no parameters and no body. */
export async function routesOfLog(): Promise<string[]> {
  const routes = [...ROUTES.map(({ method, name }) => `${method} /ct/v1/${name}`), 'GET /health', 'GET /metrics'];
  const log = await createLog({});
  try {
    const origin = await log.listen();
    const lines: string[] = [];
    for (const route of routes) {
      const [method, path] = route.split(' ');
      const response = await fetch(origin + path, { method });
      await response.body?.cancel();
      lines.push(`${route} ${response.status}`);
    }
    return lines;
  } finally {
    await log.close();
  }
}
