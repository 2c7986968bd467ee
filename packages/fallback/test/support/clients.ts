// Runs in the process under test. Each client gives "ok", or the code with which it failed.
import http2 from 'node:http2';
import https from 'node:https';
import tls from 'node:tls';

const host = '127.0.0.1';
const codeOf = (error) => error.cause?.code ?? error.code ?? error.message;
const attempt = (start) => new Promise(start).catch(codeOf);

export const clients = {
  tls: (port, options) =>
    attempt((resolve, reject) => {
      const socket = tls.connect({ host, port, ...options }, () => {
        socket.destroy();
        resolve('ok');
      });
      socket.on('error', reject);
    }),

  /** Gives the body, in which the server names a client that has shown a certificate. */
  https: (port, options) =>
    attempt((resolve, reject) => {
      const read = (response) => response.setEncoding('utf8').on('data', resolve);
      https.get({ host, port, agent: false, ...options }, read).on('error', reject);
    }),

  http2: (port) =>
    attempt((resolve, reject) => {
      const session = http2.connect(`https://${host}:${port}`, () => {
        session.destroy();
        resolve('ok');
      });
      session.on('error', reject);
    }),

  fetch: (port) =>
    fetch(`https://${host}:${port}`, { headers: { connection: 'close' } }).then((response) => response.text(), codeOf),
};

/**
 * The names of the sites whose root this process trusts. The leaf under the compiled-in root is forged,
 * so that root shows by a complaint about the signature, where otherwise the issuer is not found.
 */
export async function trustedSites(ports, client = 'tls', options = {}) {
  const trusted = [];
  for (const [name, port] of Object.entries(ports)) {
    const result = await clients[client](port, options);
    if (name === 'compiledIn' ? /CERT_SIGNATURE_FAILURE|BadSignature/.test(result) : /^(ok|hello)/.test(result)) {
      trusted.push(name);
    } else if (!/UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|UnknownIssuer/.test(result)) {
      throw new Error(`${client} to ${name} gave ${result}`);
    }
  }
  return trusted;
}
