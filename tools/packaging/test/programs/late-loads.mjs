// Does everything for which a package loads something late.
import { createSelfSigned, decodePKCS12, encodePKCS12 } from '@x/keystore';
import { parse } from '@x/nss';
import { blocked } from '@x/onecrl';
import { parseCertificate, parseCertificates } from '@x/verify';
import { createAgent, createDispatcher, createFetch } from '@x/verify/tls';
import { bodyOf, get, visit } from './requests.mjs';

export async function useEverything({ P7B, CERTDATA }) {
  const { key, cert } = await createSelfSigned({ subject: 'self.example' });
  const { certificates } = await decodePKCS12(await encodePKCS12({ keys: [key], certificates: [cert] }, 'pw'), 'pw');
  const [agent, dispatcher, verifiedFetch] = [createAgent(), createDispatcher(), createFetch()];
  const clients = {
    agent: await visit((url) => get(url, agent)),
    dispatcher: await visit((url) => bodyOf(fetch(url, { dispatcher }))),
    fetch: await visit((url) => bodyOf(verifiedFetch(url))),
  };
  return {
    ...clients,
    selfSigned: parseCertificate(certificates[0].value).label,
    p7b: parseCertificates(Buffer.from(P7B, 'base64')).map(({ sha256 }) => sha256),
    certdata: parse(CERTDATA).map(({ label }) => label),
    hasBlocks: blocked().length > 0,
  };
}
