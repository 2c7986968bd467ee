export { createAgent } from './client/agent.js';
export { connect } from './client/connect.js';
export { createDispatcher } from './client/dispatcher.js';
export { createFetch } from './client/fetch.js';
export type { ClientOptions } from './client/options.js';
export { type Peer, type VerifyPeer, verifiedPeer } from './peer.js';
export { install } from './process/install.js';
export { type ServerOptions, verifyClients } from './server/verify-clients.js';
