// Plays every scenario on one side, and prints what each saw.
import { setTimeout as sleep } from 'node:timers/promises';
import * as agents from './scenarios/agent.mjs';
import * as fetches from './scenarios/fetch.mjs';
import * as interruptions from './scenarios/interruptions.mjs';
import * as options from './scenarios/options.mjs';
import * as servers from './scenarios/server.mjs';
import * as sockets from './scenarios/socket.mjs';
import { closers, given } from './world.mjs';

const warnings = [];
let current;
process.on('uncaughtException', (error) => warnings.push(`BROKEN: ${current}: ${error.stack}`));
process.on('warning', ({ message }) => warnings.push(message));

const all = [agents, fetches, interruptions, options, servers, sockets].flatMap((each) =>
  Object.entries(each.scenarios),
);
const seen = {};
for (const [name, play] of all.filter(([name]) => name.includes(given.only ?? ''))) {
  current = name;
  const failed = (error) => `BROKEN: ${error.stack}`;
  seen[name] = await Promise.race([play().catch(failed), sleep(10_000, 'BROKEN: it never ended', { ref: false })]);
  for (const close of closers.splice(0)) close();
}
// The process must end by itself: nothing of ours may keep it alive.
console.log(JSON.stringify({ ...seen, warnings }));
