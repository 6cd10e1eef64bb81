import {
  type Actor,
  Context,
  type HttpFacts,
  type RequestFacts,
  type Role,
  SECOND,
  type Services,
  unauthenticated,
} from "#kernel";
import { fromDatedJson, toDatedJson } from "#kernel/internal";
import type { Run, Variables } from "../subgraph-source";

export const SIGNATURE_HEADER = "x-foyer-signature";
const PURPOSE = "gateway";
/** Also the most by which the machines' clocks may differ. */
const LIFETIME = 60 * SECOND;

/** What the gateway vouches for. It travels in the request's `extensions.foyer`. */
interface Envelope {
  readonly subgraph: string;
  readonly sentAt: Date;
  readonly actor: Omit<Actor, "memberships"> & { readonly memberships: [string, Role][] };
  readonly request: Omit<RequestFacts, "http">;
  readonly http?: Pick<HttpFacts, "method" | "path" | "statuses"> & { readonly bodyHash: string | null };
  readonly event: unknown;
}

/** The signature covers the whole body, so an identity cannot be moved to another operation or subgraph. */
export function signFetch(
  subgraph: string,
  { ctx, event }: Run,
  query: string,
  variables: Variables,
): { body: string; signature: string } {
  const actor = { ...ctx.actor, memberships: [...ctx.actor.memberships] };
  const { http: facts, ...request } = ctx.request;
  const http = facts && {
    method: facts.method,
    path: facts.path,
    statuses: facts.statuses,
    bodyHash: facts.bodyHash(),
  };
  const envelope: Envelope = { subgraph, sentAt: new Date(), actor, request, http, event };
  const body = JSON.stringify({ query, variables, extensions: { foyer: toDatedJson(envelope) } });
  return { body, signature: ctx.vault.sign(PURPOSE, body) };
}

export function openFetch(
  services: Services,
  subgraph: string,
  body: string,
  signature: string,
): { run: Run; query: string; variables: Variables } {
  if (!services.vault.verifies(PURPOSE, body, signature)) throw unauthenticated("The gateway's signature is wrong");
  const { query, variables, extensions } = JSON.parse(body);
  const { actor, request, http, event, sentAt, subgraph: addressee } = fromDatedJson<Envelope>(extensions.foyer);
  if (addressee !== subgraph || Math.abs(Date.now() - sentAt.getTime()) > LIFETIME) {
    throw unauthenticated("The gateway's signature is stale, or for another subgraph");
  }
  return {
    run: {
      ctx: new Context(
        services,
        { ...request, http: http && { ...http, bodyHash: () => http.bodyHash, entries: [] } },
        { ...actor, memberships: new Map(actor.memberships) },
      ),
      event,
    },
    query,
    variables,
  };
}
