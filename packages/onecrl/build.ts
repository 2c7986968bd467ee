// Derives dist/ from src/ and snapshot.json.
import { buildDataPackage } from '../../tools/build/src/data-package.js';
import snapshot from './snapshot.json' with { type: 'json' };

await buildDataPackage({ folder: new URL('.', import.meta.url), entries: ['index'], snapshot });
