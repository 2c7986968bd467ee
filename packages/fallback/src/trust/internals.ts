// Every part of Node that this package uses and Node does not document. test/internals.test.ts pins each.
import tls from 'node:tls';

interface BuildConfiguration {
  readonly target_defaults?: { readonly defines?: readonly string[] };
  readonly variables?: { readonly node_shared_openssl?: boolean; readonly openssl_system_ca_path?: string };
}

interface NativeContext {
  setCiphers(list: string): void;
  addRootCerts(): void;
  setCert(pem: string): void;
  getIssuer(): Buffer | null;
}

const { SecureContext } = tls as typeof tls & { SecureContext: new () => { context: NativeContext } };

/** How this Node was built to find its roots. */
export function buildSettings(): { prefersOpenSSLStore: boolean; sharesOpenSSL: boolean; systemFile?: string } {
  const { target_defaults: defaults, variables }: BuildConfiguration = (process.config as object | undefined) ?? {};
  return {
    prefersOpenSSLStore: defaults?.defines?.includes('NODE_OPENSSL_CERT_STORE') ?? false,
    sharesOpenSSL: variables?.node_shared_openssl === true,
    systemFile: variables?.openssl_system_ca_path,
  };
}

/**
 * The DER of a certificate's issuer, if Node's default store has it. Node looks that up for OCSP whenever a context
 * is given a certificate, and it is the only way to see into the store before 22.15. Throws if Node refuses `pem`.
 */
export function issuerInNodeStore(pem: string): Buffer | undefined {
  const { context } = new SecureContext();
  context.setCiphers('DEFAULT:@SECLEVEL=0');
  context.addRootCerts();
  context.setCert(pem);
  return context.getIssuer() ?? undefined;
}

/**
 * Calls `listener` as the next context is made, before it has its roots, even if that is by a `createSecureContext`
 * that somebody saved before we could wrap it. The constructor assigns `this.context`, so a setter hears it.
 */
export function beforeNextContext(listener: () => void): void {
  const { prototype } = SecureContext;
  if ('context' in prototype) return;
  function set(this: object, value: unknown): void {
    listener();
    if (Object.getOwnPropertyDescriptor(prototype, 'context')?.set === set) delete prototype.context;
    Object.defineProperty(this, 'context', { value, configurable: true, enumerable: true, writable: true });
  }
  Object.defineProperty(prototype, 'context', { set, configurable: true });
}

/** Node marks what a worker may not call. To ask `node:worker_threads` would cost a preload as much as all else. */
export function isWorker(): boolean {
  return Reflect.get(process.abort, 'disabled') === true;
}

/** `tls.connect` always sets these two, and keeps the context to itself. */
export function isFromConnect(options: tls.ConnectionOptions): boolean {
  return options.minDHSize !== undefined && options.checkServerIdentity !== undefined;
}

/** A server always sets this. */
export function isFromServer(options: tls.SecureContextOptions): boolean {
  return options.sessionIdContext !== undefined && !isFromConnect(options);
}
