import { type AuditedTables, StartupError, type Subgraph } from "#kernel";
import { appointments } from "../../subgraphs/appointments";
import { catalog } from "../../subgraphs/catalog";
import { commerce } from "../../subgraphs/commerce";
import { events } from "../../subgraphs/events";
import { identity } from "../../subgraphs/identity";
import { integrations } from "../../subgraphs/integrations";
import { social } from "../../subgraphs/social";
import { stays } from "../../subgraphs/stays";

export const SUBGRAPHS: readonly Subgraph[] = [
  identity,
  events,
  commerce,
  integrations,
  appointments,
  catalog,
  social,
  stays,
];

export const AUDITED_TABLES: AuditedTables = Object.assign({}, ...SUBGRAPHS.map(({ auditedTables }) => auditedTables));

export function subgraphNamed(name: string): Subgraph {
  const subgraph = SUBGRAPHS.find((candidate) => candidate.name === name);
  if (!subgraph) throw new StartupError(`name one subgraph: ${SUBGRAPHS.map((known) => known.name).join(", ")}`);
  return subgraph;
}
