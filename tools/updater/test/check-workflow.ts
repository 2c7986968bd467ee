// Prints the faults of the workflows and actions on standard input, `[{ name, content }]`, as a list for each.
// A process of its own, because the parser loads only under tsx.
import { json } from 'node:stream/consumers';
import { convertWorkflowTemplate, NoOperationTraceWriter, parseWorkflow } from '@actions/workflow-parser';
import { parseAction } from '@actions/workflow-parser/actions/action-parser';
import { createLinter } from 'actionlint';

async function faultsOf(file) {
  const isAction = file.name.endsWith('action.yml');
  const { context, value } = (isAction ? parseAction : parseWorkflow)(file, new NoOperationTraceWriter());
  if (value && !isAction) await convertWorkflowTemplate(context, value);
  const linted = isAction ? [] : (await createLinter())(file.content, file.name);
  // This actionlint is older than the `vars` context. GitHub's parser knows it, and checks where it may stand.
  return [...context.errors.getErrors(), ...linted]
    .map(({ message }) => message)
    .filter((message) => !message.startsWith('undefined variable "vars"'));
}

const faults = [];
for (const file of await json(process.stdin)) faults.push(await faultsOf(file));
console.log(JSON.stringify(faults));
