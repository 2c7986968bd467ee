import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, ext, runtimePath } from '@x/test-pki';
import { serialBlock } from '@x/test-pki/blocks';
import { closeServers, identity, serveFiles } from '@x/test-pki/servers';
import { packageFolder } from './support/child.js';
import { scratchFolder } from './support/folder.js';
import { asRoot, intermediate, leaf, root } from './support/pki.js';

afterAll(closeServers);

const { folder, save } = scratchFolder();
/** Of 2,000 connections each. Memory is measured from the end of the third, when the heap has reached its size. */
const ROUNDS = 10;

test.each(['node-20', 'node-24'] as const)(
  'on %s, 20,000 connections from register/full to verifyClients, a tenth broken, leave no socket and memory flat',
  async (runtime) => {
    const repository = await serveFiles();
    Object.assign(repository.files, { '/ca': intermediate.der, '/stalled': () => {} });
    const pointing = (path) =>
      identity(
        createLeaf(intermediate, { extensions: [ext.authorityInfoAccess({ caIssuers: [repository.url(path)] })] }),
      );
    const client = (subject) => identity(createLeaf(intermediate, { subject }), intermediate);
    const [blocked, stranger] = [createIntermediate(root), createIntermediate(createRoot())];
    const given = {
      rounds: ROUNDS,
      roots: [asRoot(root)],
      blocked: [serialBlock(blocked)],
      servers: {
        complete: identity(leaf, intermediate),
        incomplete: pointing('/ca'),
        lost: pointing('/lost'),
        stalled: pointing('/stalled'),
        blocked: identity(createLeaf(blocked), blocked),
        stranger: identity(createLeaf(stranger), stranger),
      },
      clients: { member: client('member'), slow: client('slow'), unwelcome: client('unwelcome'), anonymous: {} },
    };
    const args = [
      '--expose-gc',
      join(packageFolder, 'test/tls/support/soak.mjs'),
      save('given.json', JSON.stringify(given)),
    ];
    const { stdout } = await promisify(execFile)(runtimePath(runtime), args, { env: { XDG_CACHE_HOME: folder } });
    const { outcomes, memory, open } = JSON.parse(stdout);
    const growth = (kind) => (memory.at(-1)[kind] - memory[2][kind]) / 2 ** 20;
    process.stderr.write(
      `${runtime}: heap ${growth('heapUsed').toFixed(1)} MB, resident ${growth('rss').toFixed(1)} MB\n`,
    );

    expect(outcomes).toEqual({
      hello: 18_000,
      UNABLE_TO_GET_ISSUER_CERT_LOCALLY: 250,
      ERR_REVOKED: 250,
      UNABLE_TO_VERIFY_LEAF_SIGNATURE: 250,
      abandoned: 250,
      'turned away': 500,
      reset: 250,
      babbled: 250,
    });
    expect(open).toEqual([]);
    expect(growth('heapUsed')).toBeLessThan(2);
    expect(growth('rss')).toBeLessThan(25);
    await repository.drained();
  },
);
