import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { FrontEnd } from '../log/front-end.js';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

export interface Metrics {
  readonly registry: Registry;
  observe(log: string, endpoint: string, status: number, seconds: number): void;
}

/** Labels come from the configuration and the list of routes, never from a request. */
export function createMetrics(logs: readonly FrontEnd[]): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const requests = new Counter({
    name: 'ct_requests_total',
    help: 'Requests answered.',
    labelNames: ['log', 'endpoint', 'status'],
    registers,
  });
  const durations = new Histogram({
    name: 'ct_request_duration_seconds',
    help: 'The time from a request to its answer.',
    labelNames: ['log', 'endpoint'],
    buckets: SECONDS,
    registers,
  });
  new Gauge({
    name: 'ct_tree_size',
    help: 'Entries in the tree. Absent while the database does not answer.',
    labelNames: ['log'],
    registers,
    async collect() {
      this.reset();
      await Promise.allSettled(logs.map(async (log) => this.set({ log: log.prefix }, (await log.getSTH()).tree_size)));
    },
  });

  return {
    registry,
    observe(log, endpoint, status, seconds) {
      requests.inc({ log, endpoint, status });
      durations.observe({ log, endpoint }, seconds);
    },
  };
}
