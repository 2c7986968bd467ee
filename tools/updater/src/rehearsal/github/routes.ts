// The stand-in's routes take their types from GitHub's own description of its API, so that a path, a parameter or
// a field which GitHub does not have fails the type check.
import type { paths } from '@octokit/openapi-types';

type Method = 'get' | 'post' | 'put' | 'patch';
type JSONOf<T> = T extends { content: { 'application/json': infer Content } } ? Content : undefined;
type SomeOf<T> = T extends object ? { [Key in keyof T]?: SomeOf<T[Key]> } : T;

type Request<Operation> = {
  readonly path: Operation extends { parameters: { path: infer Path } } ? Record<keyof Path, string> : never;
  readonly query: Operation extends { parameters: { query?: infer Query } } ? { [Key in keyof Query]?: string } : never;
  readonly body: Operation extends { requestBody?: infer Body } ? NonNullable<JSONOf<NonNullable<Body>>> : never;
};

type ReplyTo<Operation> = Operation extends { responses: infer Responses }
  ? { [Status in keyof Responses]: { status: Status; body?: SomeOf<JSONOf<Responses[Status]>> } }[keyof Responses]
  : never;

export interface Reply {
  readonly status: number;
  readonly headers?: Record<string, string>;
  readonly body?: unknown;
}

/** Answers a request, if it is for this route. */
export type Route = (method: string, url: URL, body: unknown) => Promise<Reply | undefined>;

type Handler<Operation> = (request: Request<Operation>) => ReplyTo<Operation> | Promise<ReplyTo<Operation>>;

export function route<Path extends keyof paths, Verb extends Method & keyof paths[Path]>(
  verb: Verb,
  template: Path,
): { answer(handle: Handler<paths[Path][Verb]>): Route } {
  const pattern = new RegExp(`^${template.replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}$`);
  return {
    answer: (handle) => async (method, url, body) => {
      const path = pattern.exec(url.pathname)?.groups;
      if (method.toLowerCase() !== verb || path === undefined) return undefined;
      const request = { path, query: Object.fromEntries(url.searchParams), body };
      return (await handle(request as Request<paths[Path][Verb]>)) as Reply;
    },
  };
}
