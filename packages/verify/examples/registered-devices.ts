// An https server for devices with self-signed certificates, which it finds by fingerprint in an embedded PostgreSQL.
//
//   npx tsx registered-devices.ts server.crt server.key ./database thermostat.crt doorbell.crt
//   curl --cacert server.crt --cert doorbell.crt --key doorbell.key https://localhost:8443/
//
// Certificates after the database's folder are registered. A device that sends DELETE is forgotten.
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { PGlite } from '@electric-sql/pglite';
import { parseCertificate } from '@x/verify';
import { type Peer, verifiedPeer, verifyClients } from '@x/verify/tls';

const [certFile, keyFile, folder, ...deviceFiles] = process.argv.slice(2);
if (certFile === undefined || keyFile === undefined || folder === undefined) {
  console.error('Usage: registered-devices.ts SERVER.crt SERVER.key DATABASE [DEVICE.crt...]');
  process.exit(2);
}

const database = await PGlite.create(folder);
await database.exec('CREATE TABLE IF NOT EXISTS devices (sha256 text PRIMARY KEY, name text NOT NULL)');
for (const file of deviceFiles) {
  const { sha256, label } = parseCertificate(readFileSync(file));
  await database.query('INSERT INTO devices VALUES ($1, $2) ON CONFLICT DO NOTHING', [sha256, label]);
}

/** Only the first certificate counts: it is the one whose key the client has proved that it holds. */
function fingerprintOf(peer: Peer | undefined): string | undefined {
  return peer?.presented[0]?.sha256;
}

async function nameOf(sha256: string | undefined): Promise<string | undefined> {
  const { rows } = await database.query<{ name: string }>('SELECT name FROM devices WHERE sha256 = $1', [sha256]);
  return rows[0]?.name;
}

async function answer(request: IncomingMessage): Promise<string> {
  const sha256 = fingerprintOf(verifiedPeer(request.socket));
  const name = await nameOf(sha256);
  if (request.method !== 'DELETE') return `Hello, ${name}\n`;
  await database.query('DELETE FROM devices WHERE sha256 = $1', [sha256]);
  return `Goodbye, ${name}\n`;
}

const server = createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, (request, response) => {
  // A verdict lasts as long as its connection, so this server keeps none open.
  response.setHeader('connection', 'close').setHeader('content-type', 'text/plain');
  answer(request).then(
    (text) => response.end(text),
    () => response.writeHead(500).end(),
  );
});

verifyClients(server, { verifyPeer: async (peer) => (await nameOf(fingerprintOf(peer))) !== undefined });
server.on('tlsClientError', (error) => console.error(`Refused: ${error.message}`));
server.listen(Number(process.env.PORT ?? 8443), '127.0.0.1', () => {
  console.log(`Listening on https://localhost:${(server.address() as AddressInfo).port}/`);
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => database.close()));
