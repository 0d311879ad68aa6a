import { BlockList, isIP, isIPv6 } from 'node:net';
import { TrikeyError } from '../api/errors.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** Any name but `localhost` counts as reachable from outside, whatever it resolves to now. */
export function isLoopback(host: string): boolean {
  if (!isIP(host)) return host.toLowerCase() === 'localhost';
  return LOOPBACK.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}

export function joinAddress(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The host of `HOST:PORT` or `[IPV6]:PORT`. */
export function hostOf(address: string): string {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i.exec(address) ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65_535)) {
    throw new TrikeyError('invalid', `a server's address is HOST:PORT, such as 127.0.0.1:7700, not "${address}"`);
  }
  return bracketed ?? plain;
}
