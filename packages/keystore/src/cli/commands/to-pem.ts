import { certificateOf, chainOf } from '../../chain.js';
import { chooseKey } from '../../to-pem.js';
import { noteRemarks } from '../certificate-files.js';
import { type Command, counted, note, oneFile, parse, UsageError, wholeNumber } from '../command.js';
import { checkKeyFiles, KEY_FILE_HELP, KEY_FILE_OPTIONS, writeKeyFiles } from '../key-files.js';
import { openFile } from '../open-file.js';
import { PASSWORD_HELP, PASSWORD_OPTIONS } from '../password.js';

export const toPEMCommand: Command = {
  summary: 'Take the key and the certificates out of a keystore',
  help: `Usage: x-keystore to-pem FILE [options]

Writes the private key, not encrypted, and its chain, leaf first; from a file with no key,
every certificate. With no file named for it, the PEM goes to standard output.
FILE is PKCS#12; or, for certificates alone, a Java keystore (JKS), PKCS#7, DER or a folder.

  --no-key               Write every certificate, and no key
  --name NAME            Which of several keys, by its friendly name
  --index N              Which of several keys, by its position from 0
${KEY_FILE_HELP}
${PASSWORD_HELP}

Example: x-keystore to-pem server.pfx --key-out key.pem --cert-out chain.pem`,

  async run(args) {
    const own = { name: { type: 'string' }, index: { type: 'string' }, 'no-key': { type: 'boolean' } } as const;
    const { values, positionals } = parse(args, { ...own, ...KEY_FILE_OPTIONS, ...PASSWORD_OPTIONS });
    if (values.name !== undefined && values.index !== undefined)
      throw new UsageError('Give --name or --index, not both.');
    const choice = values.name ?? wholeNumber('index', values.index);
    if (values['no-key'] && (choice ?? values['key-out'] ?? values['public-key-out']) !== undefined) {
      throw new UsageError('With --no-key, there is no key to choose or to write.');
    }
    checkKeyFiles(values);
    const { contents, remarks } = await openFile(oneFile(positionals), values, 'export');
    noteRemarks(remarks);
    const all = contents.certificates.map(({ value }) => value);
    const wantsKey = !values['no-key'] && (contents.keys.length > 0 || choice !== undefined);
    if (!wantsKey && all.length === 0) throw new UsageError('The file has no key and no certificate to write.');

    const key = wantsKey ? chooseKey(contents, choice) : undefined;
    const leaf = key && certificateOf(key, contents.certificates);
    const chain = key === undefined ? all : leaf === undefined ? [] : chainOf(leaf.value, all);
    writeKeyFiles(values, key?.value, chain);

    const hasKey = contents.keys.length > 0 || remarks.some(({ kind }) => kind === 'private-key');
    if (!hasKey && !values['no-key']) note('The file has no private key.');
    if (key !== undefined && leaf === undefined) note('The file has no certificate for its key.');
    if (chain.length < all.length)
      note(`Left out ${counted(all.length - chain.length, 'certificate')} outside the key's chain.`);
    if (contents.skipped.length > 0) note(`Left out other content: ${contents.skipped.join(', ')}.`);
  },
};
