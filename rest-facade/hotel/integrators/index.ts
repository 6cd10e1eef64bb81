import type { Route } from "../../route";
import { bulkRoute } from "./bulk.routes";
import { oauthRoutes } from "./oauth.routes";
import { webhookRoutes } from "./webhooks.routes";

export { countRequest, rateTierHooks } from "./rate-tiers";

/** Webhooks, OAuth and `/bulk`, which runs the hotel's own routes and the webhook ones. */
export function integratorRoutes(staysRoutes: readonly Route[]): readonly Route[] {
  return [...webhookRoutes, ...oauthRoutes, bulkRoute({ atomic: staysRoutes, others: webhookRoutes })];
}
