/** Splits at each ` | ` that no bracket holds. */
function membersOf(union: string): string[] {
  const members: string[] = [];
  for (const part of union.split(' | ')) {
    const last = members.at(-1) ?? '';
    const isOpen = last.replace(/[^([{]/g, '').length > last.replace(/[^)\]}]/g, '').length;
    members.push(isOpen ? `${members.pop()} | ${part}` : part);
  }
  return members;
}

function promisesOfDeclaration(declaration: string, entry: string): string[] {
  const name = /(?:class|const|function|interface|type) (\w+)/.exec(declaration)?.[1];
  const lines = declaration.replace(/^export /gm, '').split('\n');
  const parts = lines.flatMap((line) => {
    const bare = line.trim().replace(/^type \w+ = ?|^\| |;$/g, '');
    const [property = ''] = /^(?:readonly )?\w+\??: /.exec(bare) ?? [];
    return bare === '' ? [] : membersOf(bare.slice(property.length)).map((member) => `${name}: ${property}${member}`);
  });
  // A type that is not exported is shown with whichever entry refers to it first.
  return /^export /m.test(declaration) ? [`${entry} exports ${name}`, ...parts] : parts;
}

function promisesOfCommand(line: string): string[] {
  const [command = '', ...flags] = line.split(/ (?=-)/);
  return [command, ...flags.map((flag) => `${command} ${flag}`)];
}

/**
 * What a report of api/ promises, in a form that an addition leaves as it is: there is a promise for each flag of a
 * command, for each line of a declaration, and for each member of a union.
 */
export function promisesIn(report: string): Set<string> {
  const sections = [...report.matchAll(/^## (.+)\n\n```(\w+)\n([\s\S]*?)\n```$/gm)];
  return new Set(
    sections.flatMap(([, title = '', language, body = '']) => {
      if (language === 'text') return body.split('\n').flatMap(promisesOfCommand);
      const declarations = body.split('\n\n').filter((each) => !/^(?:import|\/\/) /.test(each));
      return [title, ...declarations.flatMap((each) => promisesOfDeclaration(each, title))];
    }),
  );
}
