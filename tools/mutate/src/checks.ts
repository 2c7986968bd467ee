// Finds the checks in a source file.
import { type Expression, type ModuleItem, parseSync, type Span, type Statement } from '@swc/core';

/** One check, and how it is switched off. */
export interface Check {
  /** Offsets in the UTF-8 bytes of the source. */
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** The top-level function, class or constant that holds it. */
  readonly within: string;
  /** Its source text, on one line. */
  readonly code: string;
  /** A statement is skipped, and a call that acts is omitted. Any other expression is given a value. */
  readonly becomes: 'skipped' | 'omitted' | 'undefined' | 'true' | 'false';
}

type Node = Expression | Statement;
type Change = readonly [node: object, becomes: Check['becomes']];

/** Throws, and calls that check or refuse, are always checks. With `hasRules`, so is every condition. */
export function findChecks(source: string, hasRules: boolean): Check[] {
  // Spans count bytes from an arbitrary base. The semicolon shows where that is.
  const { body, span } = parseSync(`;${source}`, { syntax: 'typescript', target: 'esnext' });
  const base = span.start + 1;
  const bytes = Buffer.from(source);

  return body.flatMap((item) =>
    [...nodesIn(item)]
      .flatMap((node) => [...refusalsIn(node), ...(hasRules ? conditionsIn(node) : [])])
      .map(([node, becomes]) => {
        const { span } = node as { span: Span };
        const [start, end] = [span.start - base, span.end - base];
        const line = bytes.toString('utf8', 0, start).split('\n').length;
        const code = bytes.toString('utf8', start, end).replace(/\s+/g, ' ');
        return { start, end, line, within: nameOf(item), code, becomes };
      }),
  );
}

/** Outermost first. */
function* nodesIn(value: unknown): Generator<Node> {
  if (typeof value !== 'object' || value === null) return;
  if ('type' in value) yield value as Node;
  for (const child of Object.values(value)) yield* nodesIn(child);
}

function nameOf(item: ModuleItem): string {
  for (const node of nodesIn(item)) if (node.type === 'Identifier') return node.value;
  return '';
}

function refusalsIn(node: Node): Change[] {
  if (node.type === 'ThrowStatement') return [[node, 'skipped']];
  if (node.type === 'ExpressionStatement') {
    return /(?:^|\.)(?:budget\.spend|warnings\.push)$/.test(calleeOf(node.expression)) ? [[node, 'skipped']] : [];
  }
  if (isRefusingCall(node)) return [[node, 'omitted']];
  return /(?:^|\.)(?:(?:check|enforce)\w*|throwIfAborted)$/.test(calleeOf(node)) ? [[node, 'undefined']] : [];
}

/** Where there is I/O, a refusal is not thrown: it rejects, or ends a socket with an error. */
function isRefusingCall(node: Node): boolean {
  if (node.type !== 'CallExpression') return false;
  const name = calleeOf(node).split('.').at(-1) ?? '';
  if (name === 'destroy' || name === 'abort') return node.arguments.length > 0;
  return /^refuse|^(?:reject|fail)$/.test(name);
}

/** Such as `context.budget.spend`. Empty for anything but a call. */
function calleeOf(node: Node): string {
  if (node.type !== 'CallExpression') return '';
  const parts = [...nodesIn(node.callee)];
  return parts
    .flatMap((part) => ('value' in part && /^(?:Identifier|PrivateName)$/.test(part.type) ? [part.value] : []))
    .join('.');
}

function conditionsIn(node: Node): Change[] {
  // `if (isBad) throw` is switched off by one value, and `if (isGood) return` by the other.
  if (node.type === 'IfStatement') {
    return [
      [node.test, 'true'],
      [node.test, 'false'],
    ];
  }
  if (node.type !== 'BinaryExpression' || (node.operator !== '&&' && node.operator !== '||')) return [];
  // An operand gets the value that leaves the decision to the others.
  return [node.left, node.right]
    .filter((operand) => operand.type !== 'BinaryExpression' || operand.operator !== node.operator)
    .map((operand) => [operand, node.operator === '&&' ? 'true' : 'false']);
}
