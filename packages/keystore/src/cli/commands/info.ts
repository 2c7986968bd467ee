import { escapeCharacter } from '../../errors.js';
import { type Command, counted, oneFile, parse, printable } from '../command.js';
import { openFile } from '../open-file.js';
import { PASSWORD_HELP, PASSWORD_OPTIONS } from '../password.js';
import { type Facts, type Report, reportOn } from '../report.js';

function section(title: string, facts: Facts): string {
  const lines = Object.entries(facts).flatMap(([name, fact]) =>
    [fact]
      .flat()
      .filter((value) => value !== undefined)
      .map((value, index) => {
        const text = String(value ?? 'none').replaceAll('\n', escapeCharacter);
        return `  ${(index === 0 ? name : '').padEnd(17)}${text}`;
      }),
  );
  return [title, ...lines].join('\n');
}

function asText({ format, authenticated, mac, encryption, keys, certificates, skipped, remarks }: Report): string {
  const described = (each: Report['encryption'][number]): string =>
    `${each.algorithm}, ${counted(each.iterations, 'iteration')}`;
  return [
    section(`${counted(keys.length, 'key')}, ${counted(certificates.length, 'certificate')}`, {
      format,
      ...(format.startsWith('J')
        ? { digest: authenticated ? 'matches' : 'not checked' }
        : { mac: mac && described(mac) }),
      encryption: encryption.length === 0 ? null : [...new Set(encryption.map(described))],
      skipped,
      remarks: remarks.map(({ message }) => message),
    }),
    ...keys.map((facts, index) => section(`Key ${index}`, facts)),
    ...certificates.map((facts, index) => section(`Certificate ${index}`, facts)),
  ].join('\n\n');
}

export const infoCommand: Command = {
  summary: 'Show what a keystore holds, and how it is protected',
  help: `Usage: x-keystore info FILE [options]

Shows the algorithms, the certificates and the public half of each key. It shows nothing secret.
FILE is PKCS#12, a Java keystore (JKS), or a file or folder of certificates.

  --json                 Print JSON
${PASSWORD_HELP}

Example: x-keystore info server.pfx`,

  async run(args) {
    const { values, positionals } = parse(args, { json: { type: 'boolean' }, ...PASSWORD_OPTIONS });
    const report = reportOn(await openFile(oneFile(positionals), values, 'display'));
    process.stdout.write(`${printable(values.json ? JSON.stringify(report, null, 2) : asText(report))}\n`);
  },
};
