import { BlockList, isIP } from 'node:net';

type Range = readonly [network: string, prefix: number];

/** IANA's IPv4 special-purpose ranges that are not globally reachable (RFC 6890), multicast and the reserved block. */
const SPECIAL_IPV4: readonly Range[] = [
  ['0.0.0.0', 8],
  ['10.0.0.0', 8],
  ['100.64.0.0', 10],
  ['127.0.0.0', 8],
  ['169.254.0.0', 16],
  ['172.16.0.0', 12],
  ['192.0.0.0', 24],
  ['192.0.2.0', 24],
  ['192.88.99.0', 24],
  ['192.168.0.0', 16],
  ['198.18.0.0', 15],
  ['198.51.100.0', 24],
  ['203.0.113.0', 24],
  ['224.0.0.0', 3],
];

/** Global unicast, and the prefix behind which a network without IPv4 reaches it (NAT64, RFC 6052). */
const ROUTED_IPV6: readonly Range[] = [
  ['2000::', 3],
  ['64:ff9b::', 96],
];

/** The holes in those: protocol assignments (Teredo among them), documentation, 6to4, and special IPv4 behind NAT64. */
const SPECIAL_IPV6: readonly Range[] = [
  ['2001::', 23],
  ['2001:db8::', 32],
  ['2002::', 16],
  ['3fff::', 20],
  ...SPECIAL_IPV4.map(([network, prefix]): Range => [`64:ff9b::${network}`, 96 + prefix]),
];

function isWithin(ranges: readonly Range[], address: string, family: 'ipv4' | 'ipv6'): boolean {
  const list = new BlockList();
  for (const [network, prefix] of ranges) list.addSubnet(network, prefix, family);
  return list.check(address, family);
}

/** Whether an IP address is on the public internet. Anything that is not an IP address is not. */
export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !isWithin(SPECIAL_IPV4, address, 'ipv4');
  if (isIP(address) !== 6 || address.includes('%')) return false;
  return isWithin(ROUTED_IPV6, address, 'ipv6') && !isWithin(SPECIAL_IPV6, address, 'ipv6');
}
