import { type FieldNode, getOperationAST, parse } from "graphql";
import { type AuditedMutation, type Context, type HttpFacts, isUuid, Transaction } from "#kernel";
import { auditFailure, auditResponseStatus, hashOfBody, httpFailure, outsideTransaction } from "#kernel/http";
import type { Dialect } from "./contract";
import type { Answer, GivenRequest } from "./handle-route";
import { textOf } from "./operation";
import { type Route, statusesOf } from "./route";

const mutations = new WeakMap<Route, AuditedMutation | null>();

function mutationOf({ exchange: { route }, graph }: GivenRequest): AuditedMutation | null {
  if (!mutations.has(route)) {
    const text = textOf(route.operation);
    const definition = getOperationAST(parse(text));
    const field = definition?.selectionSet.selections[0] as FieldNode;
    mutations.set(
      route,
      definition?.operation === "mutation" ? { operation: field.name.value, access: graph.ruleOf(text).label } : null,
    );
  }
  return mutations.get(route) ?? null;
}

/** Only ids are filled in, because any other parameter may be a secret. So is a hold's id, which lets its bearer buy. */
function pathWithoutSecrets(template: string, params: Readonly<Record<string, string>>): string {
  return template.replace(/\{(\w+)\}/g, (placeholder, name: string, offset: number) => {
    const value = params[name] ?? "";
    const isId = /id$/i.test(name) && (isUuid(value) || /^\d{1,18}$/.test(value));
    return isId && !template.slice(0, offset).endsWith("/holds/") ? value : placeholder;
  });
}

function factsOf({ exchange: { route }, params, rawBody }: GivenRequest): HttpFacts {
  return {
    method: route.method,
    path: pathWithoutSecrets(route.path, params),
    bodyHash: () => hashOfBody(rawBody),
    statuses: { succeeded: statusesOf(route)[0], failed: null },
    entries: [],
  };
}

/** Logs a write that has no entry from the graph: it was refused on the way there, or undone afterwards. */
export async function auditUndone(ctx: Context, given: GivenRequest, errorCode: string, status: number): Promise<void> {
  const mutation = mutationOf(given);
  if (mutation) await auditFailure(ctx.serving(factsOf(given)), mutation, errorCode, status);
}

/** The graph logs each mutation. This gives it the request's facts, and then the status that the reply really has. */
export async function auditRoute(
  caller: Context,
  dialect: Dialect,
  given: GivenRequest,
  answer: (ctx: Context) => Promise<Answer>,
): Promise<Answer> {
  const { request, route } = given.exchange;
  const http = factsOf(given);
  const ctx = caller.serving(http);
  try {
    const answered = await answer(ctx);
    if (http.entries.length > 0 && answered.status !== http.statuses.succeeded)
      await auditResponseStatus(ctx, http.entries, answered.status);
    return answered;
  } catch (error) {
    const failure = httpFailure(error, ctx.services, request.id);
    const { status } = dialect.failure(failure, request, route);
    // In a transaction, an entry of success is about to be rolled back.
    const lasting = http.entries.filter(({ succeeded }) => !(succeeded && ctx instanceof Transaction));
    if (lasting.length > 0) await auditResponseStatus(outsideTransaction(ctx), lasting, status);
    else await auditUndone(ctx, given, failure.code, status);
    throw failure;
  }
}
