// How the installation meets the public.

import proxyAddress from "@fastify/proxy-addr";
import ipaddr from "ipaddr.js";
import { SECOND } from "#kernel";
import { orderSettings } from "../../subgraphs/commerce/settings";
import { hostingAllowed } from "../../subgraphs/events/settings";
import { tenantSettings } from "../../subgraphs/identity/settings";
import type { Config } from "../settings/config";
import { about, type Finding, whyUnreachable } from "./finding";

const PATIENCE = 5 * SECOND;
/** Reserved for documentation, so only a range that covers strangers has one of them. They are never called. */
const STRANGERS = ["192.0.2.1", "198.51.100.1", "203.0.113.1", "2001:db8::1"];

function isLocal(hostname: string): boolean {
  const bare = hostname.replace(/^\[|\]$/g, "");
  if (!ipaddr.isValid(bare)) return /(^|\.)localhost$/.test(bare);
  return ["loopback", "unspecified"].includes(ipaddr.process(bare).range());
}

async function askReadiness(publicUrl: string): Promise<Finding> {
  const { ok, warning } = about("public URL");
  try {
    const reply = await fetch(`${publicUrl}/readyz`, { redirect: "manual", signal: AbortSignal.timeout(PATIENCE) });
    const body = await reply.json().catch(() => null);
    if (reply.ok && Object(body).status === "ready") return ok("Foyer answers there, and is ready");
    return warning(
      `its /readyz answers ${reply.status}, and not as a ready Foyer does; check the proxy and the server's log`,
    );
  } catch (error) {
    return warning(
      `it cannot be reached from here (${whyUnreachable(error)}); start Foyer, and check the name and the proxy`,
    );
  }
}

export async function checkPublicUrl({ publicUrl }: Config): Promise<Finding[]> {
  const { warning, error } = about("public URL");
  if (!publicUrl)
    return [
      error(
        "FOYER_PUBLIC_URL is not set, so e-mailed links and providers' webhook URLs lead nowhere; set it to your https address",
      ),
    ];
  const { protocol, hostname } = new URL(publicUrl);
  if (isLocal(hostname))
    return [
      warning("FOYER_PUBLIC_URL works only on this machine; set it to your https address"),
      await askReadiness(publicUrl),
    ];
  if (protocol !== "https:")
    return [
      error(
        "FOYER_PUBLIC_URL is http, so tokens and order links would travel in clear; put a TLS proxy in front, and use https",
      ),
    ];
  return [await askReadiness(publicUrl)];
}

export function checkProxies({ publicUrl, settings: { trustedProxies } }: Config): Finding {
  const { ok, warning, error } = about("proxies");
  if (trustedProxies.length === 0) {
    // Foyer does not speak TLS, so an https address means a proxy.
    return (publicUrl?.startsWith("https:") ? error : warning)(
      "FOYER_TRUSTED_PROXIES is not set, so all who come through your proxy share one caller's limits; set it to the proxy's address",
    );
  }
  const isTrusted = proxyAddress.compile([...trustedProxies]);
  if (STRANGERS.some((address) => isTrusted(address, 0)))
    return error(
      "FOYER_TRUSTED_PROXIES covers strangers, who could then claim any address; name only your own proxies",
    );
  return ok(`X-Forwarded-For counts from ${trustedProxies.join(", ")}`);
}

export function checkOrderLink(config: Config): Finding {
  const { ok, warning } = about("order link");
  return orderSettings.of(config).orderLinkTemplate
    ? ok("buyers' e-mails lead to your own page")
    : warning(
        "FOYER_ORDER_LINK is not set, so the link in a buyer's e-mail opens raw JSON; set it to your shop's order page",
      );
}

export function checkOpenness(config: Config): Finding[] {
  return [
    tenantSettings.of(config).registration
      ? about("registration").warning(
          "anyone can register a business here; unless you want that, set FOYER_REGISTRATION=off",
        )
      : about("registration").ok("only you can add a business"),
    hostingAllowed.of(config)
      ? about("hosting").warning(
          "anyone who signs in can host a community event here; unless you want that, set FOYER_HOSTING=off",
        )
      : about("hosting").ok("nobody can host a community event"),
    config.settings.rates
      ? about("limits").ok("rate limits are on")
      : about("limits").warning("one visitor can hold all your stock, or guess without end; unset FOYER_RATE_LIMITS"),
  ];
}
