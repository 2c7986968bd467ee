// The public path-validation suites, which all have the shape of x509-limbo, and how their cases become options.
import { readFileSync } from 'node:fs';
import { sharedPath } from './requirements.js';

interface PeerName {
  readonly kind: 'DNS' | 'IP' | 'RFC822';
  readonly value: string;
}

export interface Case {
  readonly id: string;
  readonly expected_result: 'SUCCESS' | 'FAILURE';
  readonly validation_kind: 'SERVER' | 'CLIENT';
  readonly validation_time: string;
  readonly trusted_certs: readonly string[];
  readonly untrusted_intermediates: readonly string[];
  readonly peer_certificate: string;
  readonly crls: readonly string[];
  readonly expected_peer_name: PeerName | null;
  readonly expected_peer_names: readonly PeerName[];
  readonly max_chain_depth: number | null;
  readonly initial_policy_set?: readonly string[];
  readonly initial_explicit_policy?: boolean;
  readonly initial_policy_mapping_inhibit?: boolean;
  readonly initial_inhibit_any_policy?: boolean;
  readonly user_constrained_policy_set?: readonly string[] | null;
}

export type Corpus = 'pkits' | 'bettertls-sample' | 'limbo';

export function loadCorpus(corpus: Corpus): Case[] {
  return JSON.parse(readFileSync(sharedPath('corpus', `${corpus}.json`), 'utf8')).testcases;
}

/** The options of `verify`, but for `roots`. */
export interface CaseOptions {
  readonly host: string | null;
  readonly email: string | undefined;
  readonly intermediates: readonly string[];
  readonly time: Date;
  readonly purpose: 'serverAuth' | 'clientAuth' | 'any';
  readonly profile: 'web' | 'rfc5280';
  readonly strict: boolean;
  readonly legacyAlgorithms: boolean;
  readonly maxIntermediates: number | undefined;
  readonly crls: readonly string[] | undefined;
  readonly policy: {
    initial?: readonly string[];
    requireExplicit?: boolean;
    inhibitMapping?: boolean;
    inhibitAny?: boolean;
  };
}

export function optionsFor(testcase: Case): CaseOptions {
  const suite = testcase.id.split('::')[0] ?? '';
  const isPkits = suite === 'pkits';
  const names = [testcase.expected_peer_name ?? [], testcase.expected_peer_names].flat();
  return {
    host: names.find(({ kind }) => kind !== 'RFC822')?.value ?? null,
    email: names.find(({ kind }) => kind === 'RFC822')?.value,
    intermediates: testcase.untrusted_intermediates,
    time: new Date(testcase.validation_time),
    purpose: isPkits ? 'any' : testcase.validation_kind === 'CLIENT' ? 'clientAuth' : 'serverAuth',
    profile: ['bettertls', 'webpki', 'online'].includes(suite) ? 'web' : 'rfc5280',
    strict: !isPkits && suite !== 'bettertls',
    legacyAlgorithms: isPkits,
    maxIntermediates: testcase.max_chain_depth ?? undefined,
    crls: isPkits || testcase.crls.length > 0 ? testcase.crls : undefined,
    policy: {
      initial: testcase.initial_policy_set,
      requireExplicit: testcase.initial_explicit_policy,
      inhibitMapping: testcase.initial_policy_mapping_inhibit,
      inhibitAny: testcase.initial_inhibit_any_policy,
    },
  };
}
