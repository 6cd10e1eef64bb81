import type { ApiElement, Context } from "#kernel";
import type { Route } from "./route";

type Endpoint = Pick<Route, "method" | "path" | "selectedBy">;

const names = new WeakMap<Endpoint, readonly string[]>();

/** Two routes that share a path are told apart by the parameter that selects each. */
export function routeElement({ method, path, selectedBy }: Endpoint): ApiElement {
  return { kind: "route", name: `${method} ${path}${selectedBy ? `?${selectedBy}` : ""}` };
}

/** A call counts as its route. The fields that the facade reads for it are not the caller's concern. */
export function countRouteUse(ctx: Context, route: Endpoint): void {
  const own = names.get(route) ?? [routeElement(route).name];
  names.set(route, own);
  ctx.ports.usage.count(ctx, own);
}
