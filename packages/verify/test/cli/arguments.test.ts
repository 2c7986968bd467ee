import { expect, test } from '@jest/globals';
import { readCommand } from '../../src/cli/arguments.js';

test.each([
  ['shop.example', { host: 'shop.example', port: 443 }],
  ['Shop.Example:8443', { host: 'shop.example', port: 8443 }],
  ['shop.example:80', { host: 'shop.example', port: 80 }],
  ['https://me:secret@shop.example/a.pem?b', { host: 'shop.example', port: 443 }],
  ['https://shop.example/a.pem', { host: 'shop.example', port: 443 }],
  ['wss://shop.example:9', { host: 'shop.example', port: 9 }],
  ['bücher.example', { host: 'xn--bcher-kva.example', port: 443 }],
  ['::1', { host: '::1', port: 443 }],
  ['[::1]:8443', { host: '::1', port: 8443 }],
  ['packages', { host: 'packages', port: 443 }],
  ['LICENSE', 'LICENSE'],
  ['absent.crt', 'absent.crt'],
  ['absent.ca-bundle', 'absent.ca-bundle'],
  ['certs/absent', 'certs/absent'],
  ['C:\\certs\\site', 'C:\\certs\\site'],
  ['-', '-'],
])('takes %s for %j', (text, target) => {
  expect(readCommand([text])).toMatchObject({ targets: [target] });
});

test.each([
  [['mail.example', '--starttls', 'SMTP'], 25, 'smtp'],
  [['mail.example:443', '--starttls', 'imap'], 443, 'imap'],
  [['imap://mail.example'], 143, 'imap'],
  [['postgresql://me:a,b@db.example/shop?sslmode=require'], 5432, 'postgres'],
])('finds the port and the protocol in %j', (args, port, starttls) => {
  expect(readCommand(args)).toMatchObject({ targets: [{ port, starttls }] });
});

test.each([
  ['Bücher.example', 'xn--bcher-kva.example'],
  ['_sip.shop.example', '_sip.shop.example'],
  ['::1', '::1'],
])('reads the host %s', (text, host) => {
  expect(readCommand(['a.pem', '--host', text])).toMatchObject({ host });
});

test.each([
  ['2030-01-31', '2030-01-31T00:00:00.000Z'],
  ['2030-01-31T12:00:00+02:00', '2030-01-31T10:00:00.000Z'],
])('reads the time %s', (text, time) => {
  expect(readCommand(['a.pem', '--time', text])).toMatchObject({ time: new Date(time) });
});

test.each([
  [['a.pem', '--time', '01/02/2030'], '--time'],
  [['a.pem', '--time', '2030-02-30'], '--time'],
  [['a.pem', '--time', '2030-01-31T12:00'], '--time'],
  [['a.pem', '--host', ''], '--host'],
  [['a.pem', '--host', 'shop.example:443'], '--host'],
  [['a.pem', '--host', 'https://shop.example/'], '--host'],
  [['inspect', 'a.pem', 'b.pem'], 'b.pem'],
  [['a.example', 'b.example', '--save', 'ca.pem'], 'one target at a time'],
  [['a.example', '--save', '-'], 'name of a file'],
  [['a.example', '--save', ''], '--save is empty'],
  [['a.example', '--starttls', 'constructor'], 'one of smtp, imap, postgres'],
  [['https://a.example', '--starttls', 'smtp'], 'does not go with --starttls'],
  [['a.pem', '--starttls', 'smtp'], 'for a server'],
  [['a.example', '--expires-within=-1'], 'number of days'],
  [['a.example', '--expires-within', '30d'], 'number of days'],
  [['a.example,b.example'], 'neither a file nor a host'],
  [['mysql://me:secret@db.example'], 'got "mysql://db.example"'],
  [['-', '--roots', '-'], 'only once'],
  [['http://shop.example'], 'https'],
  [['shop.example:99999'], 'neither a file nor a host'],
  [['inspect'], 'a file to inspect'],
  [['inspect', 'a.pem', '--strict'], 'takes no --strict'],
])('refuses %j', (args, problem) => {
  expect(() => readCommand(args)).toThrow(problem);
});
