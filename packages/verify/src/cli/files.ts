import { createReadStream } from 'node:fs';
import { BUNDLE } from '../pem/formats.js';
import type { Certificate } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { parseCertificates } from '../x509/parse.js';

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'It is a folder.',
  EACCES: 'Permission to read it is denied.',
};

async function readBounded(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
    size += chunk.length;
    if (size > BUNDLE.maxBytes) throw new Error(`It is larger than the limit of ${BUNDLE.maxBytes / 2 ** 20} MB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function nameOfFile(file: string): string {
  return file === '-' ? 'standard input' : file;
}

export async function readCertificates(file: string): Promise<Certificate[]> {
  try {
    return parseCertificates(await readBounded(file));
  } catch (error) {
    throw new Error(`${nameOfFile(file)}: ${PROBLEMS[Object(error).code] ?? messageOf(error)}`);
  }
}
