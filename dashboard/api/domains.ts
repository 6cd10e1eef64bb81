export type Domain = "appointments" | "catalog" | "events" | "stays";

/** The server names the domains that are switched off on the page itself. */
export function isOn(domain: Domain): boolean {
  return !document.documentElement.dataset.off?.split(" ").includes(domain);
}
