import { manualPages } from '../src/manual.js';
import { releasePath } from '../src/packed.js';
import { testExamples } from './support/examples.js';

describe("today's manual", () => testExamples(manualPages()));
describe("the first release's manual", () => testExamples(manualPages(releasePath())));
