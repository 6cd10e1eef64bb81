import type { z } from "zod";
import type { Context } from "#kernel";
import type { Graph } from "#kernel/internal";
import type { Dialect, Exchange } from "./contract";
import type { Route, RouteDeclaration, RouteRequest } from "./route";

/** What no ordinary route is given: the database, the ports and the means to answer other routes. */
export interface Internals {
  readonly ctx: Context;
  readonly graph: Graph;
  readonly dialect: Dialect;
  readonly exchange: Exchange;
}

const NEEDS_CONTEXT = Symbol("needs the context");

/** Declares the bulk route, which does more than map. scripts/import-rules/facade.mjs names the files that may. */
export function routeWithContext<
  const Path extends string,
  Data,
  Variables,
  Body extends z.ZodType = z.ZodUndefined,
  Query extends z.ZodObject = z.ZodObject,
  Reply extends z.ZodType = z.ZodUndefined,
>(
  declaration: RouteDeclaration<
    Path,
    Body,
    Query,
    Data,
    Variables,
    Reply,
    RouteRequest<Path, z.output<Body>, z.output<Query>> & Internals
  >,
): Route {
  return { ...declaration, [NEEDS_CONTEXT]: true } as unknown as Route;
}

export function needsContext(route: Route): boolean {
  return NEEDS_CONTEXT in route;
}
