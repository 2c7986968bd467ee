import { certificateOf, chainOf } from '../../chain.js';
import { chooseKey } from '../../to-pem.js';
import { type Command, counted, note, oneFile, parse, UsageError, wholeNumber } from '../command.js';
import { checkKeyFiles, KEY_FILE_HELP, KEY_FILE_OPTIONS, writeKeyFiles } from '../key-files.js';
import { PASSWORD_HELP, PASSWORD_OPTIONS } from '../password.js';
import { openFile } from '../pkcs12-files.js';

export const toPEMCommand: Command = {
  summary: 'Take the key and the chain out of a PKCS#12 file',
  help: `Usage: x-keystore to-pem FILE [options]

Writes the private key, not encrypted, and its chain, leaf first; from a file with no key,
every certificate. With no file named for it, the PEM goes to standard output.

  --name NAME            Which of several keys, by its friendly name
  --index N              Which of several keys, by its position from 0
${KEY_FILE_HELP}
${PASSWORD_HELP}

Example: x-keystore to-pem server.pfx --key-out key.pem --cert-out chain.pem`,

  async run(args) {
    const own = { name: { type: 'string' }, index: { type: 'string' } } as const;
    const { values, positionals } = parse(args, { ...own, ...KEY_FILE_OPTIONS, ...PASSWORD_OPTIONS });
    if (values.name !== undefined && values.index !== undefined)
      throw new UsageError('Give --name or --index, not both.');
    const choice = values.name ?? wholeNumber('index', values.index);
    checkKeyFiles(values);
    const { contents } = await openFile(oneFile(positionals), values);
    const all = contents.certificates.map(({ value }) => value);
    if (contents.keys.length + all.length === 0) throw new UsageError('The file has no key and no certificate.');

    const key = contents.keys.length > 0 || choice !== undefined ? chooseKey(contents, choice) : undefined;
    const leaf = key && certificateOf(key, contents.certificates);
    const chain = key === undefined ? all : leaf === undefined ? [] : chainOf(leaf.value, all);
    writeKeyFiles(values, key?.value, chain);

    if (key === undefined) note('The file has no private key.');
    else if (leaf === undefined) note('The file has no certificate for its key.');
    if (chain.length < all.length)
      note(`Left out ${counted(all.length - chain.length, 'certificate')} outside the key's chain.`);
    if (contents.skipped.length > 0) note(`Left out other content: ${contents.skipped.join(', ')}.`);
  },
};
