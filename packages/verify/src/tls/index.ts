export { createAgent } from './client/agent.js';
export { connect } from './client/connector.js';
export { createDispatcher, createFetch } from './client/dispatcher.js';
export type { ClientOptions } from './client/options.js';
export { type Peer, type VerifyPeer, verifiedPeer } from './peer.js';
export { install } from './process/install.js';
export { type ServerOptions, verifyClients } from './server.js';
