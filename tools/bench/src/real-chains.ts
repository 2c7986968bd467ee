import { loadCorpus, optionsFor } from '@x/test-pki/corpus';
import { verify } from '@x/verify';

type Testcase = ReturnType<typeof loadCorpus>[number];

/** The real chains of x509-limbo, but for those that Mozilla has since blocked or stopped trusting. */
export function realChains(): Testcase[] {
  return loadCorpus('limbo').filter((testcase) => testcase.id.startsWith('online::') && isTrusted(testcase));
}

function isTrusted(testcase: Testcase): boolean {
  const { host, time, intermediates } = optionsFor(testcase);
  try {
    verify(testcase.peer_certificate, { host, time, intermediates });
    return true;
  } catch (error) {
    console.error(`Left out ${testcase.id}: ${(error as Error).message}`);
    return false;
  }
}
