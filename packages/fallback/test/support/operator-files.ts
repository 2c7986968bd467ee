// Stock Node is the oracle for NODE_EXTRA_CA_CERTS: a process trusts the same sites before `install` and after it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { roots as mozillaRoots } from '@x/fallback';
import { createLeaf, createRoot, der } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { identity, serveSite } from '@x/test-pki/servers';
import fc from 'fast-check';
import { readAsNode } from '../../src/trust/operator-file.js';
import { packageFolder } from './test-package.js';

export const roots = ['a', 'b', 'c'].map((subject) => createRoot({ subject }));

const PROGRAM = `const tls = require('node:tls');
  const { ports, ca } = JSON.parse(process.argv[1]);
  const visit = (port, options) => new Promise((resolve) => {
    const socket = tls.connect({ port, host: 'localhost', ...options }, () => { socket.destroy(); resolve(true); });
    socket.on('error', () => resolve(false));
  });
  const trusted = (options) => Promise.all(ports.map((port) => visit(port, options)));
  (async () => {
    const [node, reader] = [await trusted(), await trusted({ ca })];
    const { install, operatorRoots } = require('@x/fallback/install');
    install({ roots: [] });
    console.log(JSON.stringify({ node, reader, installed: await trusted(), count: operatorRoots().length }));
  })();`;

/** Returns a function that gives, for a file, which roots Node takes, which our reader takes, and which `install` keeps. */
export async function createComparison(folder) {
  const ports = await Promise.all(roots.map(async (root) => (await serveSite(identity(createLeaf(root)))).port));
  return async (node, bytes) => {
    const file = join(folder, 'extra.pem');
    writeFileSync(file, bytes);
    const args = ['-e', PROGRAM, JSON.stringify({ ports, ca: readAsNode(bytes).pems })];
    const { stdout, stderr } = await run(node, args, { cwd: packageFolder, env: { NODE_EXTRA_CA_CERTS: file } });
    if (stdout === '') throw new Error(stderr);
    return { ...JSON.parse(stdout), stderr };
  };
}

const BOM = '\xef\xbb\xbf';
const rarely = (usual, ...odd) =>
  fc.oneof({ weight: 9, arbitrary: fc.constant(usual) }, { weight: 2, arbitrary: fc.constantFrom(...odd) });

const beforeLine = rarely('', ' ', '\t', BOM, '\x1a', '\0', '# ', 'x'.repeat(254), 'x'.repeat(253), '\n', '0');
const afterLine = rarely('', ' ', '\t \r', '\x1a', '\0', '\0x', '\xe2\x80\x8b', 'x', '-', ' '.repeat(300));

const [known] = mozillaRoots();

const blocks = fc
  .record({
    content: fc.constantFrom(
      ...[...roots, known].map((root) => Buffer.from(root.pem.replace(/-----.*-----/g, ''), 'base64')),
    ),
    trailer: rarely('', '\0', '0\0', 'junk'),
    label: rarely('CERTIFICATE', 'X509 CERTIFICATE', 'TRUSTED CERTIFICATE', 'PRIVATE KEY', 'certificate'),
    width: rarely(64, 76, 1, 254, 2000),
    edges: fc.tuple(beforeLine, afterLine, beforeLine, afterLine),
    header: rarely('', '\n', 'Comment: ours\n', 'Comment: ours\n\n', '  '),
    newline: rarely('\n', '\r\n', '\r\n', '\r', '\r\r\n', ' \n'),
    last: rarely('\n', '', '\n\n', '\nNext:\n', '\n-----END OF LIST-----\n', '\n  -----BEGIN CERTIFICATE-----\n'),
  })
  .map(({ content, trailer, label, width, edges: [a, b, c, d], header, newline, last }) => {
    const base64 = Buffer.concat([content, Buffer.from(trailer)]).toString('base64');
    const body = base64.replace(new RegExp(`.{1,${width}}`, 'g'), '$&\n');
    const text = `${a}-----BEGIN ${label}-----${b}\n${header}${body}${c}-----END ${label}-----${d}${last}`;
    return text.replaceAll('\n', newline);
  });

/** Up to four blocks, each with a few of the things that editors, scripts and `cat` do to them. */
export const oddFiles = fc
  .array(blocks, { minLength: 1, maxLength: 4 })
  .map((all) => Buffer.from(all.join(''), 'latin1'));

const [a, b] = roots.map(({ pem }) => pem);

/** Each with the roots that Node takes from it. */
export const KNOWN_FILES = [
  ['a Ctrl-Z at the end', `${a.trimEnd()}\x1a`, 'a'],
  ['padding with NULs', a.trimEnd().padEnd(1024, '\0'), 'a'],
  ['a NUL between two roots', `${a}\0\n${b}`, 'a'],
  ['an indented block', a.replace(/^/gm, '  ').trimEnd().concat('\n', b), 'b'],
  ['an indented note', `Each starts with\n  -----BEGIN CERTIFICATE-----\n${a}`, 'a'],
  ['two files with byte-order marks, joined', `${BOM}${a}${BOM}${b}`.replaceAll('\n', '\r\n'), 'ab'],
  ['two files joined on one line', `${a.trimEnd()}${b}`, ''],
  ['a blank line before END', a.replace('-----END', '\n-----END') + b, ''],
  ["one of Mozilla's roots inside another block", `-----BEGIN CERTIFICATE-----\n${known.pem}${a}`, ''],
  ['a key and a TRUSTED CERTIFICATE', roots[0].keyPEM + a.replaceAll('CERT', 'TRUSTED CERT') + b, 'b'],
  ['a damaged key between two roots', `${a}${der.toPEM('PRIVATE KEY', Buffer.alloc(9)).replace('AAAA', '!')}${b}`, 'a'],
].map(([name, text, taken]) => [name, Buffer.from(text, 'latin1'), [...'abc'].map((each) => taken.includes(each))]);
