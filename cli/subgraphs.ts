import type { Subgraph } from "#kernel";
import { commerce } from "../subgraphs/commerce";
import { events } from "../subgraphs/events";
import { identity } from "../subgraphs/identity";
import { integrations } from "../subgraphs/integrations";

export const SUBGRAPHS: readonly Subgraph[] = [identity, events, commerce, integrations];
