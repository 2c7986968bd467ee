// Builds the package in the working directory.
import { buildPackage } from './package.js';

await buildPackage(process.cwd());
