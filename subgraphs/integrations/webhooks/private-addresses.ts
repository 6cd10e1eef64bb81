import ipaddr from "ipaddr.js";

/** All of the IPv6 addresses that are routed on the internet. */
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR("2000::/3");

/** False for loopback, private, link-local, shared, multicast and reserved addresses, and for IPv6 tunnels into IPv4. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  return address.range() === "unicast" && (address instanceof ipaddr.IPv4 || address.match(GLOBAL_IPV6));
}

/** Whether the text can be an entry of `FOYER_WEBHOOK_ALLOW`. */
export function isWebhookAllowance(entry: string): boolean {
  return ipaddr.isValid(entry) || ipaddr.isValidCIDR(entry) || /^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i.test(entry);
}

function covers(entry: string, text: string): boolean {
  const address = ipaddr.process(text);
  if (ipaddr.isValid(entry)) return ipaddr.process(entry).toString() === address.toString();
  if (!ipaddr.isValidCIDR(entry)) return false;
  const range = ipaddr.parseCIDR(entry);
  return range[0].kind() === address.kind() && address.match(range);
}

/** Whether a webhook with this URL may connect to this address, which is its host or one that its host resolved to. */
export function mayConnect(allowed: readonly string[], url: URL, address: string): boolean {
  const names = [url.hostname, `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`];
  return (
    isPublicAddress(address) || allowed.some((entry) => names.includes(entry.toLowerCase()) || covers(entry, address))
  );
}

/** The URL's host, if that is an address. A parsed URL has already turned forms such as `0x7f.1` into the usual one. */
export function literalAddressOf({ hostname }: URL): string | null {
  const bare = hostname.replace(/^\[|\]$/g, "");
  return ipaddr.isValid(bare) ? bare : null;
}

/** An early answer for a URL that could never be reached. It looks no name up: the guard is at the connection. */
export function isPlainlyRefused(allowed: readonly string[], url: URL): boolean {
  const literal = literalAddressOf(url);
  if (literal) return !mayConnect(allowed, url, literal);
  return (
    /(^|\.)localhost\.?$/.test(url.hostname) &&
    !["127.0.0.1", "::1"].some((address) => mayConnect(allowed, url, address))
  );
}
