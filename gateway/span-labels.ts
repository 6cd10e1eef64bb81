import { SpanKind } from "@opentelemetry/api";
import type { SpanLabel } from "#kernel/internal";
import type { Operation } from "./documents/operation";

/** Without the document, whose literals can be secrets. */
export function operationSpan({ definition: { operation, name } }: Operation): SpanLabel {
  return {
    name: name ? `${operation} ${name.value}` : operation,
    attributes: { "graphql.operation.type": operation, "graphql.operation.name": name?.value },
  };
}

export function subgraphSpan(subgraph: string): SpanLabel {
  return { name: `subgraph ${subgraph}`, attributes: { "foyer.subgraph": subgraph } };
}

export function fetchSpan(subgraph: string): SpanLabel {
  return { ...subgraphSpan(subgraph), name: `fetch ${subgraph}`, kind: SpanKind.CLIENT };
}
