import { isIP } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { DerReader } from '../../der/reader.js';
import { constructed, Tag } from '../../der/tags.js';
import { VerifyError } from '../../errors.js';
import type { Root } from '../../path/root.js';
import { contentsOf, TrustStore } from '../../path/trust-store.js';
import { type Certificate, fieldsOf } from '../../x509/certificate.js';
import { attributeValues, COMMON_NAME } from '../../x509/name.js';
import { parseCertificate } from '../../x509/parse.js';
import { quote } from '../../x509/printable.js';
import { judge } from '../judge.js';
import { leafOf, parseIfReadable } from '../peer.js';
import { presentedBy, presentedList } from '../presented.js';
import { KnownIssuers } from '../resumption.js';
import type { Appeal, Failure } from './hook.js';

/** How OpenSSL says that it found no root. Any other code names a fault that it would have found with the root too. */
const NO_ROOT = [
  'UNABLE_TO_GET_CRL',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  'SELF_SIGNED_CERT_IN_CHAIN',
  'DEPTH_ZERO_SELF_SIGNED_CERT',
];

/** A resumed session shows no certificate, but OpenSSL keeps the leaf as field [3] of the session itself. */
function leafOfSession(socket: TLSSocket): Certificate {
  const { _handle: handle } = socket as TLSSocket & { _handle: { getSession(): Buffer } };
  const fields = DerReader.of(handle.getSession(), Tag.sequence).all();
  return parseCertificate(fields.find(({ tag }) => tag === constructed(3))?.content() ?? '');
}

/** Node takes the common name for a host name where there is no DNS name, and a CA's name constraints do not cover it. */
function refuseHostInCommonName(chain: readonly Certificate[]): void {
  const certificate = leafOf(chain);
  const { known, subject } = fieldsOf(certificate);
  if (known.altNames?.some(({ type }) => type === 'dns')) return;
  if (attributeValues(subject, COMMON_NAME).every((name) => isIP(name) !== 0)) return;
  if (chain.every((each) => fieldsOf(each).known.nameConstraints === undefined)) return;
  const problem = "has its host in the common name alone, where its CA's name constraints do not reach";
  const message = `${quote(certificate.label)} ${problem}. The site needs a new certificate.`;
  throw new VerifyError('ERR_NAME_CONSTRAINT', message, { certificate });
}

/** The second hearing of a chain that OpenSSL refused, against the roots that have constraints. */
export class ConstrainedRoots {
  readonly #store: TrustStore;
  readonly #issuers = new KnownIssuers();

  constructor(roots: readonly Root[]) {
    this.#store = new TrustStore(roots);
  }

  judge(appeal: Appeal): Failure | null {
    const { socket, failure } = appeal;
    const verify = (sent: Certificate[]): void => this.#verify(sent, appeal);
    try {
      if (socket.isSessionReused()) {
        const leaf = leafOfSession(socket);
        verify([leaf, ...this.#issuers.recall(leaf)]);
      } else {
        verify(presentedBy(socket).candidates().flatMap(parseIfReadable));
      }
      return null;
    } catch (error) {
      const isMoreTelling =
        error instanceof VerifyError && error.certificate !== undefined && error.code !== 'ERR_UNKNOWN_ISSUER';
      return isMoreTelling && NO_ROOT.includes(failure.code ?? '') ? error : failure;
    }
  }

  #verify(sent: readonly Certificate[], { failure, crl }: Appeal): void {
    const { anchors } = contentsOf(this.#store);
    if (!sent.some((certificate) => anchors.withSubject(fieldsOf(certificate).issuer).length > 0)) throw failure;
    // The host is left to Node, or to the application's own checkServerIdentity.
    const certificates = presentedList(sent.map((each) => fieldsOf(each).der));
    const { chain } = judge(
      { certificates },
      { host: null, path: { roots: this.#store, crls: crl ? [crl].flat() : undefined } },
    );
    refuseHostInCommonName(chain);
    this.#issuers.remember(chain);
  }
}
