// Fails when Node changes one of the undocumented parts that src/trust/internals.ts relies on.
import { testInternals } from './support/internals.js';

testInternals(process.execPath);
