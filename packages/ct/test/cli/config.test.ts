import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { generateKey } from '@x/test-pki';
import { parseArguments } from '../../src/cli/arguments.js';
import { readConfig } from '../../src/cli/config.js';
import { loadSettings } from '../../src/cli/load-settings.js';
import { openLogs } from '../../src/log/open-logs.js';
import { cleanUp, folderWith } from '../support/command.js';
import { root } from '../support/pki.js';

afterAll(cleanUp);

const key = generateKey('P-256');
const FILES = {
  'key.pem': key.export({ type: 'pkcs8', format: 'pem' }),
  'locked.pem': key.export({ type: 'sec1', format: 'pem', cipher: 'aes-128-cbc', passphrase: ' pass wörd' }),
  'ed25519.pem': generateKey('ed25519').export({ type: 'pkcs8', format: 'pem' }),
  'roots.pem': root.pem,
  'empty.pem': '',
};
const configFile = (content, files) => join(folderWith({ ...FILES, ...files, 'ct.json': content }), 'ct.json');
const refusal = (cause) =>
  expect.objectContaining({ message: expect.stringContaining(cause), code: expect.stringMatching(/^ERR_/) });

describe('the command line', () => {
  test('has defaults, and its flags win over the file', () => {
    expect(parseArguments(['serve'])).toEqual({ port: 6962, data: 'x-ct-data', logs: [{}], json: false });
    const path = configFile('{"port": 1, "data": "here", "host": "::1"}');
    const expected = { port: 2, data: join(path, '../here'), host: '::1' };
    expect(parseArguments(['serve', '--config', path, '--port', '2'])).toMatchObject(expected);
  });

  test('keeps the data beside the file, wherever it is started, unless it is told where', () => {
    const path = configFile('{"logs": [{"key": "key.pem"}]}');
    expect(parseArguments(['serve', '--config', path]).data).toBe(join(path, '../x-ct-data'));
    expect(parseArguments(['serve', '--config', path, '--data', 'there']).data).toBe('there');
  });

  test.each([
    [[], 'Expected the command "serve"'],
    [['serve', 'roots.pem'], 'only options after it'],
    [['serve', '--prot', '80'], "Unknown option '--prot'. See x-ct --help."],
    [['serve', '--port', '80a'], '--port needs a whole number'],
    [['serve', '--port', '65536'], 'from 0 to 65535'],
    [['serve', '--host', ''], '--host needs a value'],
    [['serve', '--config', 'ct.json', '--key', 'key.pem'], '--key cannot be used'],
  ])('refuses %j', (args, cause) => {
    expect(() => parseArguments(args)).toThrow(refusal(cause));
  });
});

describe('the configuration file', () => {
  const SAVED = {
    'as UTF-8': (text) => text,
    'with a BOM and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  };

  test.each(Object.keys(SAVED))('and its password file may be saved %s', async (how) => {
    const config = JSON.stringify({ logs: [{ key: 'locked.pem', passwordFile: 'password' }] }, null, 2);
    const path = configFile(SAVED[how](config), { password: SAVED[how](' pass wörd\n\n') });
    expect((await loadSettings(readConfig(path).logs[0])).key.equals(key)).toBe(true);
  });

  test.each([
    [[], 'the file must be an object'],
    [{ logs: [] }, '"logs" in the file must be a list of one or more logs'],
    [{ port: '80' }, '"port" in the file must be a whole number'],
    [{ logs: [{}, { rejectexpired: true }] }, 'logs[1] has no setting "rejectexpired"'],
    [{ logs: [{ rejectExpired: 'true' }] }, '"rejectExpired" in logs[0] must be true or false'],
    [{ logs: [{ roots: [] }] }, '"roots" in logs[0] must be a list'],
    [{ logs: [{ roots: ['missing.pem'] }] }, 'missing.pem: no such file'],
    [{ logs: [{ roots: ['roots.pem', 'empty.pem'] }] }, 'empty.pem: '],
    [{ logs: [{ key: 'locked.pem' }] }, 'locked.pem: '],
    [{ logs: [{ key: 'locked.pem', password: 'wrong' }] }, 'locked.pem: '],
    [{ logs: [{ key: 'ed25519.pem' }] }, "ed25519.pem: A log's key must be P-256, or RSA"],
    [{ logs: [{ password: 'unused' }] }, 'no key for it'],
    [{ logs: [{ key: 'key.pem', password: '', passwordFile: 'key.pem' }] }, 'not both'],
    [{ logs: [{ prefix: '../up' }] }, 'The prefix "../up"'],
    [{ logs: [{ prefix: ':any' }] }, 'The prefix ":any"'],
    [{ logs: [{ maxEntries: 0 }] }, 'maxEntries must be'],
    [{ logs: [{ extendedKeyUsages: ['web'] }] }, '"web"'],
    [{ logs: [{ prefix: 'a' }, { prefix: '/a/' }] }, 'a prefix of its own'],
    [{ logs: [{ key: 'key.pem' }, { prefix: 'b', key: 'key.pem' }] }, 'a key of its own'],
    [{ database: 'mysql://127.0.0.1/ct', logs: [{ key: 'key.pem' }] }, 'begins with postgres://'],
  ])('is refused before a database is opened: %j', async (content, cause) => {
    const open = async () => {
      const config = readConfig(configFile(JSON.stringify(content)));
      return openLogs(config, await Promise.all(config.logs.map(loadSettings)));
    };
    await expect(open()).rejects.toEqual(refusal(cause));
  });

  test('that is not JSON is refused, without quoting it', () => {
    expect(() => readConfig(configFile('{\n"port": 1,\n}'))).toThrow(refusal('not valid JSON at line 3'));
    expect(() => readConfig(configFile('{"password": hunter2}'))).toThrow(/^(?!.*hunter2).*not valid JSON/);
  });

  test('in a legacy code page is refused', () => {
    expect(() => readConfig(configFile(Buffer.from('{"data": "données"}', 'latin1')))).toThrow(refusal('as UTF-8'));
  });

  test('that is too large is refused', () => {
    expect(() => readConfig(configFile(Buffer.alloc(8 * 1024 * 1024 + 1, ' ')))).toThrow(refusal('larger than'));
  });
});
