import { createAccountWorld } from './support/account-world.js';
import { testEssentials } from './support/one-account.js';

let world;
beforeAll(async () => {
  world = await createAccountWorld();
});
afterAll(() => world.close());

testEssentials(process.execPath, () => world);
