import { VerifyError } from '@x/verify';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { CTError, type CTErrorCode } from '../errors.js';

export const MAX_BODY_BYTES = 256 * 1024;

type Failure = readonly [status: number, code: string, message: string];

const STATUS: Partial<Record<CTErrorCode, number>> = { ERR_ENTRY_NOT_FOUND: 404, ERR_LOG_UNAVAILABLE: 503 };

/** A client learns all about its own mistakes, and nothing about the database. */
function classify(error: FastifyError): Failure {
  const { code, message, statusCode = 500 } = error;
  if (code === 'ERR_DATABASE')
    return [503, 'ERR_LOG_UNAVAILABLE', 'The database cannot be read or written. Try again shortly.'];
  if (error instanceof VerifyError) return [400, code, message];
  if (error instanceof CTError && code !== 'ERR_DATABASE_CORRUPT') return [STATUS[error.code] ?? 400, code, message];
  if (statusCode === 413) return [413, 'ERR_BAD_REQUEST', `The body is larger than ${MAX_BODY_BYTES} bytes.`];
  if (statusCode < 500) return [400, 'ERR_BAD_REQUEST', message];
  return [500, 'ERR_INTERNAL', "The log has failed. The cause is in the server's output."];
}

export function sendFailure(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const [status, code, message] = classify(error);
  if (status >= 500) request.log.error({ code: error.code, url: request.routeOptions.url }, error.message);
  if (status === 503) reply.header('retry-after', 1);
  reply.code(status).send({ code, message });
}
