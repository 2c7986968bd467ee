import { invalidArgument, within } from '../errors.js';
import { isBytes } from '../pem/blocks.js';
import { fieldsOf } from '../x509/certificate.js';
import { type Input, parseCertificate } from '../x509/parse.js';
import { Filter } from './clubcard/filter.js';
import { questionOf } from './clubcard/question.js';

/**
 * Mozilla's CRLite: which publicly trusted certificates their CAs have revoked. `openCRLite` makes one from the cache.
 *
 * @example
 * const crlite = new CRLite([readFileSync('20260304-1-default.filter'), readFileSync('20260305-0-default.filter.delta')]);
 * verify(chain, { host: 'example.com', crlite });
 */
export class CRLite {
  readonly #filters: readonly Filter[];

  /**
   * A full filter and **every** delta since, in any order: with one missing, what it revokes is called good.
   * The bytes are not copied, so leave them unchanged.
   */
  constructor(filters: Iterable<Uint8Array>) {
    if (typeof filters?.[Symbol.iterator] !== 'function') throw invalidArgument('filters', 'an iterable', filters);
    // A Buffer is iterable too, but whoever passes one means a file.
    this.#filters = Array.from(isBytes(filters) ? [filters] : filters, (bytes, index) => {
      if (!isBytes(bytes)) throw invalidArgument(`Filter ${index + 1}`, 'a Uint8Array', bytes);
      return within(
        () => `Filter ${index + 1}`,
        () => new Filter(bytes),
      );
    });
  }

  /**
   * `not-covered`: the leaf is newer than the filters, or is in no log that they read. `not-enrolled`: its issuer is
   * not in them. Ask only of a leaf that is valid and unexpired under that issuer; of others the answer is chance.
   */
  status(leaf: Input, issuer: Input): 'revoked' | 'good' | 'not-covered' | 'not-enrolled' {
    const question = questionOf(fieldsOf(parseCertificate(leaf)), fieldsOf(parseCertificate(issuer)));
    let status: 'good' | 'not-covered' | 'not-enrolled' = 'not-covered';
    if (question === undefined) return status;
    // A delta calls older revocations good, so only a revocation ends the round.
    for (const filter of this.#filters) {
      if (!filter.covers(question)) continue;
      const isRevoked = filter.revokes(question);
      if (isRevoked) return 'revoked';
      if (status !== 'good') status = isRevoked === undefined ? 'not-enrolled' : 'good';
    }
    return status;
  }
}
