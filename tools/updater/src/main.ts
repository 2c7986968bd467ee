import { runCommand } from './cli/commands.js';
import { runProgram } from './cli/process.js';

await runProgram(runCommand);
