import type { Clock } from '../clock.js';

/** Starts at the true time. A wait takes none, and moves it on. */
export function stageClock(): Clock {
  let ahead = 0;
  return {
    now: () => new Date(Date.now() + ahead),
    async wait(ms) {
      ahead += ms;
    },
  };
}
