import type { X509Certificate } from 'node:crypto';
import { type Root, roots, source } from '@x/fallback';
import { decodeBundle } from '@x/verify/pem';
import { quote } from '../../errors.js';
import { encodeTrustStore, fitsTrustStore } from '../../pkcs12/trust-store.js';
import { loadCertificate } from '../../pkcs12/values.js';
import { type Command, counted, inFile, note, parse, UsageError } from '../command.js';
import { readInput, writeOutputs } from '../files.js';
import { givenPassword } from '../password.js';
import { noteIfJavaRefuses, WRITE_HELP, WRITE_OPTIONS, writeSettings } from '../pkcs12-files.js';

/** That of Java's own cacerts. A trust store holds no secret. */
const DEFAULT_PASSWORD = 'changeit';

function listed(some: readonly Root[]): string {
  return some
    .map(({ label, constraints }) => `\n  ${label} (${constraints.map(({ kind }) => kind).join(', ')})`)
    .join('');
}

export const truststoreCommand: Command = {
  summary: "Write Mozilla's roots as a trust store for Java",
  help: `Usage: x-keystore truststore [FILE...] --out FILE [options]

Writes Mozilla's roots, and the certificates in each FILE, as a PKCS#12 file that Java trusts.
A trust store cannot carry Mozilla's constraints, so the roots that have any are left out.
The password is "${DEFAULT_PASSWORD}" unless you give another.

  --include-constrained  Put those roots in. Java will trust them further than Mozilla does
  --no-mozilla           Only the certificates in the files
${WRITE_HELP}

Example: x-keystore truststore company-root.pem --out truststore.p12`,

  async run(args) {
    const flag = { type: 'boolean', default: false } as const;
    const { values, positionals } = parse(args, { 'include-constrained': flag, 'no-mozilla': flag, ...WRITE_OPTIONS });
    const { path, options } = writeSettings(values);
    if (values['no-mozilla'] && positionals.length === 0) throw new UsageError('With --no-mozilla, name a file.');
    const own: X509Certificate[] = [];
    for (const file of positionals) {
      const bytes = await readInput(file);
      own.push(...(await inFile(file, () => decodeBundle(bytes).map(loadCertificate))));
    }
    const includeConstrained = values['include-constrained'];
    const mozilla = values['no-mozilla'] ? [] : roots();
    const given = await givenPassword(values);
    const data = await encodeTrustStore([...mozilla, ...own], given ?? DEFAULT_PASSWORD, {
      ...options,
      includeConstrained,
    });
    writeOutputs([{ path, data, secret: false }], values.force);

    const kept = mozilla.filter((root) => fitsTrustStore(root, includeConstrained));
    const leftOut = mozilla.filter((root) => !kept.includes(root));
    const widened = kept.filter(({ constraints }) => constraints.length > 0);
    const parts = [
      ...(kept.length > 0 ? [`${counted(kept.length, 'root')} of NSS ${source.nssVersion}`] : []),
      ...(own.length > 0 ? [`${counted(own.length, 'certificate')} of yours`] : []),
    ];
    note(`Wrote ${parts.join(' and ')} to ${quote(path)}.`);
    if (given === undefined) note(`Its password is "${DEFAULT_PASSWORD}".`);
    else noteIfJavaRefuses(given);
    if (leftOut.length > 0) {
      note(`Left out ${counted(leftOut.length, 'root')} with constraints, which Java cannot carry:${listed(leftOut)}`);
    }
    if (widened.length > 0) {
      note(`Java will trust ${counted(widened.length, 'root')} without Mozilla's constraints:${listed(widened)}`);
    }
  },
};
