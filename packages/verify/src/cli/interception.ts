// Who is likely to have signed a chain whose root is not trusted.
import type { Certificate } from '../x509/certificate.js';

/** RFC 6962 §3.3. Browsers demand it of every public CA, and of no other. */
const EMBEDDED_TIMESTAMPS = '1.3.6.1.4.1.11129.2.4.2';

/** As they appear in the names of the roots that these products make for themselves. */
const PRODUCTS = [
  ...['Barracuda', 'Blue Coat', 'Cato Networks', 'Check Point', 'Cisco Umbrella', 'Forcepoint', 'FortiGate'],
  ...['Fortinet', 'iboss', 'McAfee', 'Netskope', 'Palo Alto Networks', 'Skyhigh', 'SonicWall', 'Sophos'],
  ...['WatchGuard', 'Websense', 'Zscaler'],
  ...['AdGuard', 'Avast', 'AVG', 'Bitdefender', 'Dr.Web', 'ESET', 'Kaspersky', 'Norton'],
  ...['Charles Proxy', 'Fiddler', 'FiddlerRoot', 'mitmproxy', 'PortSwigger', 'Proxyman'],
];

function asWords(text: string): string {
  return ` ${text.toLowerCase().replace(/[^a-z\d]+/g, ' ')} `;
}

/** The proxy or antivirus that the chain's issuers are named after. Anyone can take such a name. */
export function interceptorOf(chain: readonly Certificate[]): string | undefined {
  const issuers = asWords(chain.map(({ issuer }) => issuer).join());
  return PRODUCTS.find((product) => issuers.includes(asWords(product)));
}

export function isFromPublicCA([leaf]: readonly Certificate[]): boolean {
  return leaf?.extension(EMBEDDED_TIMESTAMPS) !== undefined;
}
