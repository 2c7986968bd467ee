import { type Certificate, parseCertificate } from '@x/verify';
import type { FastifyRequest } from 'fastify';
import { CTError, messageOf } from '../errors.js';
import type { Endpoints } from '../log/api.js';
import { decodeBase64 } from '../wire/base64.js';
import { checkChainLength } from '../x509/chain.js';

export interface Route {
  readonly name: string;
  readonly method: 'GET' | 'POST';
  answer(log: Endpoints, request: FastifyRequest): Promise<object>;
}

function badRequest(message: string): CTError {
  return new CTError('ERR_BAD_REQUEST', message);
}

function parameter({ query }: FastifyRequest, name: string): string {
  const value: unknown = Object(query)[name];
  if (typeof value === 'string') return value;
  throw badRequest(`The parameter "${name}" is ${value === undefined ? 'missing' : 'given more than once'}.`);
}

function integer(request: FastifyRequest, name: string): number {
  const text = parameter(request, name);
  if (!/^\d+$/.test(text)) throw badRequest(`The parameter "${name}" must be a whole number from 0 up.`);
  return Number(text);
}

/** A "+" that the client did not escape arrives as a space. */
function base64(request: FastifyRequest, name: string): string {
  return parameter(request, name).replaceAll(' ', '+');
}

function parseJSON(body: unknown): unknown {
  try {
    return JSON.parse(String(body ?? '').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw badRequest(`The body is not JSON: ${messageOf(error)}.`);
  }
}

function certificate(item: unknown, index: number): Certificate {
  const der = decodeBase64(item);
  if (der === undefined) throw badRequest(`chain[${index}] is not base64. Send each certificate's DER, not its PEM.`);
  try {
    const parsed = parseCertificate(der);
    if (der.equals(parsed.der)) return parsed;
  } catch (error) {
    throw badRequest(`chain[${index}] is not a certificate: ${messageOf(error)}`);
  }
  throw badRequest(`chain[${index}] must be the DER of one certificate, and nothing more.`);
}

/** RFC 6962 §4.1. */
function chain({ body }: FastifyRequest): Certificate[] {
  const items: unknown = Object(parseJSON(body)).chain;
  if (!Array.isArray(items)) throw badRequest('The body must be {"chain": [...]}, with certificates in base64.');
  checkChainLength(items.length);
  return items.map(certificate);
}

const get = (name: string, answer: Route['answer']): Route => ({ name, method: 'GET', answer });
const post = (name: string, answer: Route['answer']): Route => ({ name, method: 'POST', answer });

export const ROUTES: readonly Route[] = [
  post('add-chain', (log, request) => log.addChain(chain(request))),
  post('add-pre-chain', (log, request) => log.addPreChain(chain(request))),
  get('get-sth', (log) => log.getSTH()),
  get('get-sth-consistency', (log, request) =>
    log.getSTHConsistency(integer(request, 'first'), integer(request, 'second')),
  ),
  get('get-proof-by-hash', (log, request) =>
    log.getProofByHash(base64(request, 'hash'), integer(request, 'tree_size')),
  ),
  get('get-entries', (log, request) => log.getEntries(integer(request, 'start'), integer(request, 'end'))),
  get('get-roots', (log) => log.getRoots()),
  get('get-entry-and-proof', (log, request) =>
    log.getEntryAndProof(integer(request, 'leaf_index'), integer(request, 'tree_size')),
  ),
];
