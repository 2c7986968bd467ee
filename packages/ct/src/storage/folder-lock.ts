// Two PGlites on one folder would corrupt it, and Node has no file locks. A listening socket serves
// as one: the kernel says whether its owner lives, even from another container, and frees it on
// SIGKILL. Process IDs are reused, and a lock that expires is lost by a process that is only paused.
import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, readdir, realpath, rename, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CTError } from '../errors.js';

type Release = () => Promise<void>;

const CLAIM = /^[0-9a-f]{16}$/;
/** With a claim's name, this stays within the 103 bytes that every system allows in a socket's path. */
const MAX_FOLDER_BYTES = 80;

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true }), 'listening');
  return server;
}

function isAbandoned(path: string): Promise<boolean> {
  return new Promise((settle) => {
    const socket = connect(path, () => {
      socket.destroy();
      settle(false);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => settle(code === 'ECONNREFUSED' || code === 'ENOENT'));
  });
}

async function withShortPath<Result>(folder: string, work: (path: string) => Promise<Result>): Promise<Result> {
  if (Buffer.byteLength(folder) <= MAX_FOLDER_BYTES) return work(folder);
  const scratch = await mkdtemp(join(tmpdir(), 'ct'));
  try {
    await symlink(folder, join(scratch, 'l'));
    return await work(join(scratch, 'l'));
  } finally {
    await rm(scratch, { recursive: true });
  }
}

/** Each contender shows its own claim before it looks for others, so of two, at least one sees the other. */
function lockWithSocket(claims: string): Promise<Release | undefined> {
  return withShortPath(claims, async (shortPath) => {
    const name = randomBytes(8).toString('hex');
    const server = await listen(join(shortPath, `${name}.new`));
    const release: Release = async () => {
      server.close();
      await rm(join(claims, name), { force: true });
    };
    // A claim gets its name only once it answers, or it could be taken for an abandoned one.
    await rename(join(claims, `${name}.new`), join(claims, name));

    for (const other of await readdir(claims)) {
      if (other === name || !CLAIM.test(other)) continue;
      if (!(await isAbandoned(join(shortPath, other)))) return release().then(() => undefined);
      await rm(join(claims, other), { force: true });
    }
    return release;
  });
}

/** Windows lets only one process create a pipe of a given name. */
async function lockWithPipe(claims: string): Promise<Release | undefined> {
  try {
    const server = await listen(`\\\\.\\pipe\\x-ct-${hash('sha256', await realpath(claims))}`);
    return async () => void server.close();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return undefined;
    throw error;
  }
}

/** Makes a folder if need be, and keeps every other caller on this machine out of it until it is released. */
export async function lockFolder(folder: string): Promise<Release> {
  const claims = resolve(folder, 'lock');
  await mkdir(claims, { recursive: true, mode: 0o700 });
  const release = await (process.platform === 'win32' ? lockWithPipe(claims) : lockWithSocket(claims));
  if (release !== undefined) return release;
  throw new CTError(
    'ERR_DATA_IN_USE',
    `Another log has the folder ${folder} open. Stop it, or choose another folder. Only PostgreSQL can be shared.`,
  );
}
