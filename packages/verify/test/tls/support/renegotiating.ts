import { constants } from 'node:crypto';
import tls from 'node:tls';
import { listen } from '@x/test-pki/servers';

/**
 * A TLS 1.2 server that answers the first data with a new handshake, as `second`. It says "again" once
 * that is done. Without `second` it resumes the session.
 */
export async function serveRenegotiating(first: tls.SecureContextOptions, second?: tls.SecureContextOptions) {
  let received = '';
  const secureOptions = second ? constants.SSL_OP_NO_SESSION_RESUMPTION_ON_RENEGOTIATION : 0;
  const server = tls.createServer({ ...first, maxVersion: 'TLSv1.2', secureOptions }, (socket) => {
    socket.on('error', () => {}).on('data', (data) => (received += data));
    socket.once('data', () => {
      if (second) socket.setKeyCert(tls.createSecureContext(second));
      socket.renegotiate({}, () => socket.write('again'));
    });
  });
  return { ...(await listen(server)), received: () => received };
}
