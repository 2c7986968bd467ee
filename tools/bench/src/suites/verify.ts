// The real chains of x509-limbo, from DER.
import { verify as verifySignature, X509Certificate } from 'node:crypto';
import { optionsFor } from '@x/test-pki/corpus';
import { type Certificate, parseCertificate, TrustStore, verify } from '@x/verify';
import { DerReader } from '@x/verify/der';
import { decodeCertificate } from '@x/verify/pem';
import { compare, type Row, race, type Suite } from '../measure.js';
import { parseWithPkijs, pkijsAccepts } from '../pkijs-engine.js';
import { realChains } from '../real-chains.js';

interface Chain {
  readonly leaf: Uint8Array;
  readonly intermediates: readonly Uint8Array[];
  readonly root: Uint8Array;
  readonly host: string;
  readonly time: Date;
}

const ROUNDS = 300;

function chainsInDER(): Chain[] {
  return realChains().map((testcase) => ({
    leaf: decodeCertificate(testcase.peer_certificate),
    intermediates: testcase.untrusted_intermediates.map((pem) => decodeCertificate(pem)),
    root: decodeCertificate(testcase.trusted_certs.join('')),
    host: optionsFor(testcase).host ?? '',
    time: optionsFor(testcase).time,
  }));
}

function assertTrue(verdict: boolean): void {
  if (!verdict) throw new Error('A peer refused a good chain');
}

/** The floor: one call of crypto.verify, with the key imported and the bytes cut out beforehand. */
function bareCheck(certificate: Certificate, issuer: Certificate): () => void {
  const { tbs, signatureAlgorithm } = certificate;
  const signature = DerReader.of(certificate.der).all().at(-1)?.content().subarray(1) ?? Buffer.alloc(0);
  const hash = signatureAlgorithm.slice(signatureAlgorithm.indexOf('SHA'));
  const key = issuer.publicKey;
  return () => assertTrue(verifySignature(hash, tbs, key, signature));
}

function bareChecks({ leaf, intermediates, root }: Chain): (() => void)[] {
  const path = [leaf, ...intermediates, root].map((der) => parseCertificate(der));
  return path.slice(0, -1).map((certificate, index) => bareCheck(certificate, path[index + 1] ?? certificate));
}

/** What people write with Node alone: issuers, signatures, dates and the host, with the root parsed beforehand. */
function byHand({ leaf, intermediates, host, time }: Chain, root: X509Certificate): void {
  const path = [leaf, ...intermediates].map((der) => new X509Certificate(der));
  path.forEach((certificate, index) => {
    const issuer = path[index + 1] ?? root;
    assertTrue(certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey));
    assertTrue(new Date(certificate.validFrom) <= time && time <= new Date(certificate.validTo));
  });
  assertTrue(path[0]?.checkHost(host) !== undefined);
}

type Task = 'first' | 'known' | 'bare' | 'bareLeaf' | 'byHand' | 'pkijs';

/** A store remembers intermediates, so first sight takes a store that has seen none, with Mozilla's roots and blocks. */
function tasksFor(chain: Chain): Record<Task, () => unknown> {
  const { leaf, intermediates, host, time } = chain;
  const unused = Array.from({ length: 3 * ROUNDS }, () => TrustStore.mozilla().withIntermediates([]));
  const checks = bareChecks(chain);
  const [x509Root, pkijsRoot] = [new X509Certificate(chain.root), parseWithPkijs(chain.root)];
  return {
    first: () => verify(leaf, { host, time, intermediates, roots: unused.pop() ?? new TrustStore([]) }),
    known: () => verify(leaf, { host, time, intermediates }),
    bare: () => checks.map((check) => check()),
    bareLeaf: () => checks[0]?.(),
    byHand: () => byHand(chain, x509Root),
    pkijs: async () => assertTrue(await pkijsAccepts(chain, [pkijsRoot])),
  };
}

export const run: Suite = async (): Promise<Row[]> => {
  const chains = chainsInDER().map(tasksFor);
  // A turn takes in every chain, so that no task checks a signature that the processor has just seen.
  const turn = (task: Task) => (): unknown[] => chains.map((tasks) => tasks[task]());
  const quick = {
    first: turn('first'),
    known: turn('known'),
    bare: turn('bare'),
    bareLeaf: turn('bareLeaf'),
    byHand: turn('byHand'),
  };
  // The first race is for the compiler.
  await race(ROUNDS, quick);
  const times = {
    ...(await race(ROUNDS, quick)),
    ...(await race(10, {
      pkijs: async () => {
        for (const tasks of chains) await tasks.pkijs();
      },
    })),
  };
  const mean = (task: Task): number => times[task] / chains.length;
  return [
    compare('First sight of a chain / its bare signature checks', mean('first'), mean('bare'), { atMost: 1.3 }),
    compare("pkijs's engine / first sight", mean('pkijs'), mean('first'), { atLeast: 12 }),
    compare('X509Certificate by hand / first sight', mean('byHand'), mean('first'), { atLeast: 1 }),
    compare('A leaf under a known intermediate / its one signature check', mean('known'), mean('bareLeaf'), {
      atMost: 1.15,
    }),
  ];
};
