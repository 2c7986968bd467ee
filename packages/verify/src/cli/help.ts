export const HELP = `Usage:
  x-verify HOST[:PORT] | URL     Connect to a server. Say whether it is trusted, and if not, why and what to do
  x-verify FILE [--host NAME]    Verify a chain in a file, without using the network
  x-verify TARGET TARGET...      Check several, and end with a table
  x-verify inspect FILE          Show the fields, extensions and warnings of each certificate
  x-verify update                Refresh the cache of revoked certificates (CRLite)

A file is PEM, DER, base64, PKCS#7 (.p7b) or a folder of those. "-" is standard input.

Options:
  --host NAME        The name that the certificate must have. A server is asked for it (SNI)
  --roots FILE       Trust these roots alone. May be repeated.
                     Default: Mozilla's, and any that Node is given (NODE_EXTRA_CA_CERTS)
  --save FILE        Write the certificates that would mend the chain. Overwrites nothing
  --starttls NAME    Speak smtp, imap or postgres up to the handshake
  --targets FILE     Read targets from a file, one a line. May be repeated
  --expires-within DAYS
                     Also exit with 1 if a certificate of the chain expires that soon
  --online           Also ask the CA whether the certificate is revoked (OCSP, or else its CRL)
  --time TIME        Verify as of 2030-01-31 or 2030-01-31T12:00:00Z
  --strict           Also apply the rules that bind CAs (RFC 5280, the Baseline Requirements)
  --proxy URL        Connect and fetch through an HTTP proxy. Default: HTTPS_PROXY and NO_PROXY
  --allow-private-addresses
                     Fetch what a certificate points to from a loopback or private address too
  --dir FOLDER       Where the CRLite cache is
  --url URL          The mirror for update
  --json             Print JSON
  --help, --version

Exit status: 0 trusted, 1 not trusted, 2 bad usage, bad input or no connection.
`;

export function misuse(problem: string): Error {
  return new Error(`${problem} See x-verify --help.`);
}
