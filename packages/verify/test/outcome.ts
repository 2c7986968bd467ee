import { TrustStore, VerifyError, verify } from '@x/verify';

/** The VerifyError that `action` throws. Anything else fails the test. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof VerifyError) return error;
    throw error;
  }
  throw new Error('Expected a VerifyError, but nothing was thrown');
}

/** 'ok', or the code of the VerifyError that `action` throws. */
export function outcome(action) {
  try {
    action();
    return 'ok';
  } catch (error) {
    if (error instanceof VerifyError) return error.code;
    throw error;
  }
}

export const storeOf = (...anchors) => new TrustStore(anchors.map(({ der }) => der));

/** Verifies issued certificates: the leaf, any intermediates, and last the anchor. */
export function verifyChain(chain, options = {}) {
  return verify(chain[0].der, {
    host: null,
    intermediates: chain.slice(1, -1).map(({ der }) => der),
    roots: storeOf(chain.at(-1)),
    ...options,
  });
}

export const verdict = (chain, options) => outcome(() => verifyChain(chain, options));

export const asRoot = ({ pem, sha256 }, ...constraints) => ({ label: 'A root', pem, sha256, constraints });

export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
