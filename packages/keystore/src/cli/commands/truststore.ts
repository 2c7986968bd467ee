import type { X509Certificate } from 'node:crypto';
import { type Root, roots, source } from '@x/fallback';
import { decodeCertificate } from '@x/verify/pem';
import { quote } from '../../errors.js';
import { encodePKCS7 } from '../../pkcs7.js';
import { encodeTrustStore, fitsTrustStore } from '../../pkcs12/trust-store.js';
import { noteRemarks, readCertificates, type Source, sha256Of, sourceOf } from '../certificate-files.js';
import { type Command, counted, note, parse, UsageError } from '../command.js';
import { writeOutputs } from '../files.js';
import { givenPassword } from '../password.js';
import { noteIfJavaRefuses, WRITE_HELP, WRITE_OPTIONS, writeSettings } from '../pkcs12-files.js';

/** That of Java's own cacerts. A trust store holds no secret. */
const DEFAULT_PASSWORD = 'changeit';

const PKCS12_ONLY = ['legacy', 'iterations', 'salt-length', 'password-file', 'password-env'] as const;

interface Selection {
  readonly mozilla: readonly Root[];
  /** From the files, and not among `mozilla`. */
  readonly own: readonly X509Certificate[];
  /** Mozilla's constrained roots that stay out for their constraints, and those that go in, by whatever way. */
  readonly leftOut: readonly Root[];
  readonly widened: readonly Root[];
}

async function select(
  files: readonly string[],
  offered: readonly Root[],
  includeConstrained?: boolean,
): Promise<Selection> {
  const sources: Source[] = [];
  for (const file of files) sources.push(await sourceOf(file));
  const { certificates, rejected, remarks } = await readCertificates(sources, { time: new Date() });

  const unwanted = new Set(rejected.map(sha256Of));
  const candidates = offered.filter(({ sha256 }) => !unwanted.has(sha256));
  const mozilla = candidates.filter((root) => fitsTrustStore(root, includeConstrained));
  const fromMozilla = new Set(mozilla.map(({ sha256 }) => sha256));
  const own = certificates.filter((each) => !fromMozilla.has(sha256Of(each)));

  const written = new Set([...fromMozilla, ...own.map(sha256Of)]);
  noteRemarks(remarks, written);
  if (written.size === 0) throw new UsageError('No certificate is left to write.');
  const leftOut = candidates.filter(({ sha256 }) => !written.has(sha256));
  const widened = roots().filter(({ sha256, constraints }) => constraints.length > 0 && written.has(sha256));
  return { mozilla, own, leftOut, widened };
}

function listed(some: readonly Root[]): string {
  return some
    .map(({ label, constraints }) => `\n  ${label} (${constraints.map(({ kind }) => kind).join(', ')})`)
    .join('');
}

function noteContents(path: string, { mozilla, own, leftOut, widened }: Selection): void {
  const parts = [
    ...(mozilla.length > 0 ? [`${counted(mozilla.length, 'root')} of NSS ${source.nssVersion}`] : []),
    ...(own.length > 0 ? [`${counted(own.length, 'certificate')} of yours`] : []),
  ];
  note(`Wrote ${parts.join(' and ')} to ${quote(path)}.`);
  if (leftOut.length > 0) {
    note(
      `Left out ${counted(leftOut.length, 'root')} with constraints, which the file cannot carry:${listed(leftOut)}`,
    );
  }
  if (widened.length > 0) {
    note(`Its readers will trust ${counted(widened.length, 'root')} without Mozilla's constraints:${listed(widened)}`);
  }
}

export const truststoreCommand: Command = {
  summary: "Write Mozilla's roots as a trust store for Java or Windows",
  help: `Usage: x-keystore truststore [FILE...] --out FILE [options]

Writes Mozilla's roots, and the certificates in each FILE or folder, as a PKCS#12 file that Java trusts.
A trust store cannot carry Mozilla's constraints, so the roots that have any are left out, except
one with a distrust date while certificates under it can still be valid.
The password is "${DEFAULT_PASSWORD}" unless you give another.

  --format FORMAT        p12 (default), or p7b for Windows and device managers, which has no password
  --include-constrained  Put all those roots in. They will be trusted further than Mozilla does
  --exclude-constrained  Leave them all out
  --no-mozilla           Only the certificates in the files
${WRITE_HELP}

Example: x-keystore truststore company-root.pem --out truststore.p12`,

  async run(args) {
    const flag = { type: 'boolean', default: false } as const;
    const flags = { 'include-constrained': flag, 'exclude-constrained': flag, 'no-mozilla': flag };
    const { values, positionals } = parse(args, { format: { type: 'string' }, ...flags, ...WRITE_OPTIONS });
    const { format = 'p12', 'include-constrained': include, 'exclude-constrained': exclude } = values;
    if (format !== 'p12' && format !== 'p7b')
      throw new UsageError(`Expected --format to be p12 or p7b, got ${quote(format)}.`);
    if (include && exclude) throw new UsageError('Give --include-constrained or --exclude-constrained, not both.');
    const { path, options } = writeSettings(values);
    if (values['no-mozilla'] && positionals.length === 0) throw new UsageError('With --no-mozilla, name a file.');

    const selection = await select(
      positionals,
      values['no-mozilla'] ? [] : roots(),
      include || exclude ? include : undefined,
    );
    const { mozilla, own } = selection;
    const given = format === 'p12' ? await givenPassword(values) : undefined;
    const data =
      format === 'p12'
        ? await encodeTrustStore([...mozilla, ...own], given ?? DEFAULT_PASSWORD, {
            ...options,
            includeConstrained: true,
          })
        : await encodePKCS7([...mozilla.map(({ pem }) => pem), ...own].map((each) => decodeCertificate(each)));
    writeOutputs([{ path, data, secret: false }], values.force);

    noteContents(path, selection);
    if (format === 'p7b') {
      for (const option of PKCS12_ONLY) if (values[option]) note(`--${option} was not used: PKCS#7 has no password.`);
    } else if (given === undefined) note(`Its password is "${DEFAULT_PASSWORD}".`);
    else noteIfJavaRefuses(given);
    if (values.format === undefined && /\.p7[bc]$/i.test(path)) note('It is PKCS#12. For PKCS#7, add --format p7b.');
  },
};
