// Each kind of request resolves with the body.
import https from 'node:https';
import { text } from 'node:stream/consumers';

export const get = (url, agent) =>
  new Promise((resolve, reject) => https.get(url, { agent }, (body) => resolve(text(body))).on('error', reject));

export const bodyOf = async (response) => (await response).text();

/** Node 24 and later hang up on a proxy agent's socket when the server's handshake comes before the next tick. */
async function retrying(request, url) {
  try {
    return await request(url);
  } catch (error) {
    if (process.env.TUNNELS && error.code === 'ECONNRESET' && error.stack.includes('onSocketNT'))
      return retrying(request, url);
    throw error;
  }
}

/** For each site of the environment's SITES, the body or the error's code. */
export async function visit(request) {
  const outcomes = {};
  for (const [name, url] of Object.entries(JSON.parse(process.env.SITES))) {
    outcomes[name] = await retrying(request, url).catch((error) => error.cause?.code ?? error.code ?? error.message);
  }
  return outcomes;
}
