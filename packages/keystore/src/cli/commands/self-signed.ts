import { quote } from '../../errors.js';
import { createSelfSigned } from '../../self-signed/create.js';
import type { KeyType } from '../../self-signed/keys.js';
import { type Command, note, parse, UsageError, wholeNumber } from '../command.js';
import { checkKeyFiles, KEY_FILE_HELP, KEY_FILE_OPTIONS, writeKeyFiles } from '../key-files.js';

/** Only forms that mean the same on every machine. `Date` alone would take February 30 for a day in March. */
function toDate(option: string, text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const date = new Date(text);
  if (/^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\dZ)?$/.test(text) && date.toJSON()?.startsWith(text.slice(0, 19))) return date;
  throw new UsageError(`Expected --${option} to be like 2030-01-31 or 2030-01-31T12:00:00Z, got ${quote(text)}.`);
}

export const selfSignedCommand: Command = {
  summary: 'Make a key and a self-signed certificate',
  help: `Usage: x-keystore self-signed [NAME...] [options]

Each NAME is a DNS name or an IP address (default: localhost, 127.0.0.1 and ::1).
With no file named for it, the PEM goes to standard output.

  --subject SUBJECT      A common name, or like "CN=Shop,O=Example,C=US" (default: the first NAME)
  --key-type TYPE        P-256 (default), P-384, P-521, ed25519, or rsa-2048 to rsa-8192
  --days N               How long it is valid (default 365)
  --not-before DATE, --not-after DATE
                         In UTC, like 2030-01-31 or 2030-01-31T12:00:00Z
${KEY_FILE_HELP}

Example: x-keystore self-signed dev.example.com --key-out key.pem --cert-out cert.pem`,

  async run(args) {
    const text = { type: 'string' } as const;
    const own = { subject: text, 'key-type': text, days: text, 'not-before': text, 'not-after': text };
    const { values, positionals } = parse(args, { ...own, ...KEY_FILE_OPTIONS });
    checkKeyFiles(values);
    const namesAFile = (values['cert-out'] ?? values['public-key-out'] ?? values['key-out']) !== undefined;
    if (
      namesAFile &&
      values.out === undefined &&
      (values['key-out'] === undefined || values['cert-out'] === undefined)
    ) {
      throw new UsageError('The key or the certificate would be lost. Give both --key-out and --cert-out, or --out.');
    }
    const { privateKey, certificate } = await createSelfSigned({
      names: positionals.length > 0 ? positionals : undefined,
      subject: values.subject,
      key: values['key-type'] as KeyType | undefined,
      days: wholeNumber('days', values.days),
      notBefore: toDate('not-before', values['not-before']),
      notAfter: toDate('not-after', values['not-after']),
    });
    writeKeyFiles(values, privateKey, [certificate]);
    if (certificate.subjectAltName === undefined) note('The certificate names no host, so it suits only a client.');
  },
};
