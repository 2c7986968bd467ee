// Tests import the source of the packages; a test that starts a process runs the build.
// `*.slow.test.ts` needs what .ci/slow installs, so it runs only when that script sets SLOW_TESTS.
const slow = process.env.SLOW_TESTS === '1';

export default {
  roots: ['<rootDir>/packages', '<rootDir>/tools'],
  testMatch: [slow ? '**/test/**/*.slow.test.ts' : '**/test/**/*.test.ts'],
  testPathIgnorePatterns: ['/node_modules/', ...(slow ? [] : ['\\.slow\\.test\\.ts$'])],
  testTimeout: 1000 * ((slow ? 600 : 60) + Number(process.env.FUZZ_SECONDS ?? 0)),
  // Jest would leave a core idle, which on a small machine is half of them.
  maxWorkers: '100%',
  workerIdleMemoryLimit: '1GB',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022', experimental: { keepImportAttributes: true } } }] },
  moduleNameMapper: {
    '^@x/(nss|fallback|onecrl|verify|keystore|ct)$': '<rootDir>/packages/$1/src/index.ts',
    '^@x/fallback/(account|install)$': '<rootDir>/packages/fallback/src/$1.ts',
    '^@x/verify/(der|pem|files|tls)$': '<rootDir>/packages/verify/src/$1/index.ts',
    '^@x/verify/(revocation)$': '<rootDir>/packages/verify/src/$1.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
};
