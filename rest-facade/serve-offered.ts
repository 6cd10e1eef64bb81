import type { Services } from "#kernel";
import type { Graph } from "#kernel/internal";
import { textOf } from "./operation";

/** Whether a route's operation can run. A route whose operation cannot is neither served nor described. */
export type IsOffered = (operation: object) => boolean;

export const ALL_OFFERED: IsOffered = () => true;

const verdicts = new WeakMap<Graph, Map<object, boolean>>();

/** With every domain on nothing is checked, as that would only slow the start. */
export function offeredBy({ modules }: Services, graph: Graph): IsOffered {
  if (modules.switchedOff.length === 0) return ALL_OFFERED;
  const known = verdicts.get(graph) ?? new Map<object, boolean>();
  verdicts.set(graph, known);
  return (operation) => {
    if (!known.has(operation)) known.set(operation, graph.offers(textOf(operation)));
    return known.get(operation) === true;
  };
}
